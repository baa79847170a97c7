using CSparse.Ordering;
using CSparse.Storage;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>
/// Which quantities any decision can change at time 0. The others are given, and are never checked against their limits there.
/// </summary>
internal sealed class StartInfluence
{
    private readonly ModelDescriptor model;
    private readonly bool[] reached;

    public StartInfluence(ProblemSpec spec, Arguments arguments)
    {
        model = spec.Model;
        bool HasDecidedStart(int slot) => spec.Starts.TryGetValue(slot, out var start) && start.Kind != StartKind.Tied;
        reached = [.. model.Layout.Inputs.Select(slot => spec.IsDecided(slot) || HasDecidedStart(slot))];
        foreach (int slot in spec.StartsOf(StartKind.Tied))
            reached[slot] = spec.Starts[slot].Value!.Parts.Any(part => Reaches(part.Sample.Quantity));
        if (arguments.Algebraics == 0)
            return;

        // Each residual is matched with the unknown that it determines, and passes on what reaches its other inputs.
        var shape = model.Kernels[ModelDescriptor.Equations];
        var residuals = shape
            .JacobianRows.Zip(shape.JacobianColumns, (row, slot) => (Row: row - arguments.States, Slot: slot))
            .Where(entry => entry.Row >= 0)
            .ToArray();
        var pattern = new CoordinateStorage<double>(arguments.Algebraics, arguments.Algebraics, residuals.Length);
        foreach (var (row, slot) in residuals.Where(entry => model.Layout.Algebraics.Contains(entry.Slot)))
            pattern.At(row, model.Layout.Algebraics.IndexOf(slot), 1);
        var matching = DulmageMendelsohn.Generate(CompressedColumnStorage<double>.OfIndexed(pattern));
        var determined = matching
            .RowPermutation.Zip(matching.ColumnPermutation)
            .ToDictionary(pair => pair.First, pair => model.Layout.Algebraics[pair.Second]);
        var readers = residuals.ToLookup(entry => entry.Slot, entry => determined[entry.Row]);
        for (var open = new Stack<int>(Enumerable.Range(0, reached.Length).Where(slot => reached[slot])); open.TryPop(out int slot); )
        {
            foreach (int reader in readers[slot].Where(reader => !reached[reader]))
            {
                reached[reader] = true;
                open.Push(reader);
            }
        }
    }

    public bool Reaches(int quantity)
    {
        if (quantity < reached.Length)
            return reached[quantity];
        var info = model.Quantities[quantity];
        var shape = model.Kernels[info.Kernel];
        return shape.JacobianRows.Zip(shape.JacobianColumns).Any(entry => entry.First == info.Row && reached[entry.Second]);
    }
}
