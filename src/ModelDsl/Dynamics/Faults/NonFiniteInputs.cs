using System.Text.RegularExpressions;
using ModelDsl.CompilerServices;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Dynamics;

/// <summary>Narrows down the inputs and the operations that keep a quantity, or a derivative of it, from being finite at a point.</summary>
/// <param name="model">The model.</param>
/// <param name="quantity">The quantity.</param>
/// <param name="point">The arguments, which begin with the inputs.</param>
/// <param name="valueAt">The quantity at any arguments.</param>
internal sealed partial class NonFiniteInputs(ModelDescriptor model, int quantity, double[] point, Func<double[], double> valueAt)
{
    private const int MaxShown = 8;

    /// <summary>Every failed scenario is explained, so the search must stay cheap in a large model.</summary>
    private const int MaxTried = 64;

    /// <summary>The end of a sentence with the inputs, and a sentence on the operation.</summary>
    public string Describe()
    {
        if (quantity < model.InputCount)
            return ".";

        // An input is a culprit if changing it alone gives a finite value.
        var (sure, possible) = Inputs();
        bool isFinite = double.IsFinite(valueAt(point));
        (int Slot, double[] Point)[] cures = isFinite
            ? []
            :
            [
                .. sure.Concat(possible)
                    .Take(MaxTried)
                    .SelectMany(slot =>
                        Trials(slot).Where(trial => double.IsFinite(valueAt(trial))).Take(1).Select(trial => (slot, trial))
                    ),
            ];
        double[]? sound = isFinite ? point : cures.FirstOrDefault().Point;
        var read = sound is null
            ? possible
            : possible.Take(MaxTried).Where(slot => !valueAt(With(sound, slot, double.NaN)).Equals(valueAt(sound)));
        int[] shown =
        [
            .. cures
                .Select(cure => cure.Slot)
                .Concat(sure)
                .Concat(read)
                .Distinct()
                .OrderBy(slot => double.IsFinite(point[slot]))
                .Take(MaxShown),
        ];
        string inputs =
            shown.Length == 0
                ? ""
                : $", with {string.Join(", ", shown.Select(slot => Invariant($"{model.Name(slot)} = {point[slot]:G6}")))}";
        return $"{inputs}.{Operations([.. cures.Select(cure => model.Name(cure.Slot))])}";
    }

    /// <summary>The inputs that the quantity reads, and those that only its kernel is known to read.</summary>
    private (int[] Sure, int[] Possible) Inputs()
    {
        var info = model.Quantities[quantity];
        var kernel = model.Kernels[info.Kernel];
        int[] sure =
            kernel.Rows == 1 ? kernel.Reads : [.. kernel.JacobianColumns.Where((_, entry) => kernel.JacobianRows[entry] == info.Row)];
        return (sure, [.. kernel.Reads.Except(sure).Where(model.Layout.Timeless.Contains)]);
    }

    private IEnumerable<double[]> Trials(int slot) =>
        new[] { 0.5, 2, -point[slot], 1e3 * point[slot], 1e-3 * point[slot] }.Select(value => With(point, slot, value));

    private static double[] With(double[] values, int slot, double value)
    {
        double[] changed = [.. values];
        changed[slot] = value;
        return changed;
    }

    /// <summary>An operation is cleared if it is written in the names of inputs alone, and none is a culprit.</summary>
    private string Operations(string[] culprits)
    {
        if (model.Quantities[quantity].Hazards?.Split("; ") is not { } hazards)
            return "";
        var innocent = model.Reads(quantity).Select(model.Name).Except(culprits).ToHashSet();
        string[] left =
        [
            .. hazards.Where(hazard =>
                culprits.Length == 0
                || hazard.EndsWith("...", StringComparison.Ordinal)
                || !Names().Matches(hazard).All(name => innocent.Contains(name.Value))
            ),
        ];
        return $" Look at {string.Join("; ", left.Length > 0 ? left : hazards)}.";
    }

    /// <summary>The names in an expression, but for those of <see cref="Math"/> and its functions.</summary>
    [GeneratedRegex(@"(?<![\w.])(?!Math\.|(Sqrt|Cbrt|Pow|Exp|Log|Log2|Log10|Asin|Acos|Acosh|Atanh)\()[\p{L}_][\w.]*(\[\d+\][\w.]*)*")]
    private static partial Regex Names();
}
