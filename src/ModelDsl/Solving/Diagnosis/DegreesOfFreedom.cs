using CSparse.Ordering;
using CSparse.Storage;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Transcription;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>
/// Finds equalities that outnumber the decisions that reach them. It reads only the pattern, so they may still agree by chance.
/// </summary>
internal static class DegreesOfFreedom
{
    /// <summary>A sentence on such equalities if some of them are suspect, or null.</summary>
    public static string? Shortage(NlpStructure structure, Suspects suspects)
    {
        var spec = structure.Spec;
        var scaleGroups = new ScaleGroups(structure.Spec);
        bool IsAsked(RowDraft row) =>
            row.Key.Kind is KeyKind.Constraint or KeyKind.Equation && !row.IsCondensed && row.Key.ScaleGroup > scaleGroups.Cost;
        RowDraft[] equalities = [.. structure.Rows.Where(row => row.Bounds.IsEquality)];
        if (!equalities.Any(row => IsAsked(row) && suspects.Includes(row.Key.ScaleGroup)))
            return null;
        var pattern = structure.Pattern();
        var reads = structure
            .Layout.Jacobian.Where(entry => entry.Row != BlockLayout.Objective && pattern.Jacobian[entry.Index])
            .Select(entry => (entry.Row, entry.Column))
            .Concat(structure.Rows.Where(row => row.Defines is not null).Select(row => (Row: row.Index, Column: row.Defines!.Index)))
            .ToLookup(entry => entry.Row, entry => entry.Column);

        // First one scenario has all the variables to itself. Then each has its own, and all compete for the shared ones.
        foreach (int scenarios in new[] { 1, spec.ScenarioCount }.Distinct())
        {
            int columns = scenarios == 1 ? structure.Layout.Variables : structure.Layout.FirstShared;
            var crowded = Overdetermined([.. equalities.Where(row => scenarios == 1 || !pattern.CommonRows[row.Index])], reads, columns);
            Decision[] variables =
            [
                .. crowded.SelectMany(row => reads[row.Index]).Distinct().Order().Select(column => structure.Decisions[column]),
            ];
            long Copies(Decision variable) => variable.Index < columns ? scenarios : 1;
            long lack = (long)crowded.Length * scenarios - variables.Sum(Copies);
            int[] asked = [.. crowded.Where(IsAsked).Select(row => row.Key.ScaleGroup).Distinct().Order()];
            if (lack <= 0 || !asked.Any(suspects.Includes))
                continue;

            // The model's own equations each take up one variable, so the rest of the count is the user's.
            long equations = (long)crowded.Count(IsAsked) * scenarios,
                count = equations - lack;
            var inputs = variables
                .Where(variable => variable.Key.Kind == KeyKind.Input)
                .ToLookup(variable => variable.Role is Role.State or Role.Condensed);
            string names = Wording.List([
                .. inputs[!inputs.Contains(false)].Select(variable => Faults.Variable(spec, variable.Key.ScaleGroup)).Distinct(),
            ]);
            return Invariant($"There are too few degrees of freedom: {equations} equation{(equations == 1 ? "" : "s")} (")
                + Invariant($"{Wording.List([.. asked.Select(scaleGroups.Describe)], separator: "; ")}")
                + (scenarios > 1 ? Invariant($", in each of {scenarios} scenarios)") : ")")
                + (count <= 0 ? " that no decision reaches." : Invariant($" for {count} value{(count == 1 ? "" : "s")} of {names}."))
                + (
                    scenarios > 1 && count > 0
                        ? " Ask for a range, or use Recourse for decisions that may differ by scenario."
                        : " Ask for less, or leave more to decide."
                );
        }

        return null;
    }

    /// <summary>The rows of the part that has more rows than columns, among the first columns.</summary>
    private static RowDraft[] Overdetermined(RowDraft[] rows, ILookup<int, int> reads, int columns)
    {
        var matrix = new CoordinateStorage<double>(rows.Length, columns, rows.Length + 1);
        foreach (var (i, row) in rows.Index())
        foreach (int column in reads[row.Index].Where(column => column < columns))
            matrix.At(i, column, 1);
        if (matrix.NonZerosCount == 0)
            return rows;
        var blocks = DulmageMendelsohn.Generate(CompressedColumnStorage<double>.OfIndexed(matrix));
        return [.. blocks.RowPermutation[blocks.CoarseRowDecomposition[2]..rows.Length].Select(i => rows[i])];
    }
}
