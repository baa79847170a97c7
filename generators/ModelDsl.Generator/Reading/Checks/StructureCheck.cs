using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Members;
using ModelDsl.Generator.Reading.Reduction;

namespace ModelDsl.Generator.Reading.Checks;

/// <summary>Checks that the residuals can determine the unknowns, and that every control has an effect.</summary>
internal static class StructureCheck
{
    /// <summary>Returns whether the index is above one.</summary>
    public static bool Run(ReadingContext context, Layout layout, Equations equations, Slots slots)
    {
        if (layout.HasFaultyMembers)
            return false;
        bool hasHighIndex = false;
        Row[] residuals = [.. equations.Of(Kind.Residual)];
        int[] unknowns =
        [
            .. Enumerable.Range(0, slots.Count).Where(slot => slots.KindOf(slot) is Kind.Algebraic or Kind.ImplicitDerivative),
        ];
        if (residuals.Length != unknowns.Length)
        {
            static string Counted(string noun, string[] names) =>
                names.Length switch
                {
                    0 => $"no {noun}",
                    1 => $"1 {noun} ({Reporter.List(names)})",
                    _ => $"{names.Length} {noun}s ({Reporter.List(names)})",
                };
            var model = context.Model;
            context.Reporter.Report(
                Faults.Unbalanced,
                model.Locations[0],
                model.Name,
                Counted("residual", [.. residuals.Select(row => row.Name)]),
                Counted("unknown", [.. unknowns.Select(slots.Name)])
            );
        }
        else if (residuals.All(row => row.Node != Graph.Invalid))
        {
            hasHighIndex = CheckMatching(context, layout, equations, unknowns, slots);
        }

        if (
            context.Reporter.Diagnostics.All(diagnostic => diagnostic.Id != Faults.Unsupported.Id)
            && equations.All.All(entry => entry.Row.Node != Graph.Invalid)
        )
            CheckControls(context, layout, equations, slots);
        return hasHighIndex;
    }

    private static bool CheckMatching(ReadingContext context, Layout layout, Equations equations, int[] unknowns, Slots slots)
    {
        var graph = context.Graph;
        Row[] residuals = [.. equations.Of(Kind.Residual)];
        int[] SlotsIn(Row residual) => [.. context.LeavesOf(residual.Node).Select(leaf => (int)graph.Data(leaf))];

        int[][] incidence =
        [
            .. residuals.Select(residual =>
                SlotsIn(residual).Select(slot => Array.BinarySearch(unknowns, slot)).Where(column => column >= 0).ToArray()
            ),
        ];
        var matching = new Matching(incidence, context.Steps);
        if (matching.Crowded.Count == 0)
            return false;

        // The derivatives of the states show whether differentiating helps, so any error in them comes first.
        if (context.Reporter.HasErrors)
            return false;
        if (Pantelides.Applies(context, equations, layout.Unknowns))
            return true;

        int[] crowded = [.. matching.Crowded.OrderBy(row => row)];
        string[] shared =
        [
            .. crowded
                .SelectMany(row => incidence[row])
                .Distinct()
                .OrderBy(column => column)
                .Select(column => slots.Name(unknowns[column])),
        ];
        string[] states =
        [
            .. crowded
                .SelectMany(row => SlotsIn(residuals[row]))
                .Where(slot => slots.KindOf(slot) == Kind.State)
                .Distinct()
                .OrderBy(slot => slot)
                .Select(slots.Name),
        ];
        string cause =
            $"{Reporter.List(crowded.Select(row => residuals[row].Name))} {(crowded.Length == 1 ? "contains" : "contain")} "
            + (shared.Length == 0 ? "no unknown" : $"no unknown but {Reporter.List(shared)}")
            + (states.Length == 0 ? "" : $", with the state{(states.Length == 1 ? "" : "s")} {Reporter.List(states)}");
        context.Reporter.Report(
            Faults.Singular,
            residuals[crowded[^1]].Member.Location,
            Reporter.List(matching.Undetermined().Select(column => slots.Name(unknowns[column]))),
            cause
        );
        return false;
    }

    private static void CheckControls(ReadingContext context, Layout layout, Equations equations, Slots slots)
    {
        var graph = context.Graph;
        HashSet<long> read = [.. graph.Cone(equations.Nodes).Where(node => graph[node] == Op.Input).Select(graph.Data)];
        string[] followed = [.. equations.Delayed.Select(delayed => delayed.Source)];
        foreach (var control in layout.Of(Kind.Control).Where(control => control.Member.Source is null).GroupBy(control => control.Member))
        {
            string[] unused =
            [
                .. control.SelectMany(layout.SlotsOf).Where(slot => !read.Contains(slot)).Select(slots.Name).Except(followed),
            ];
            if (unused.Length > 0)
                context.Reporter.Report(Faults.UnusedControl, control.Key.Location, Reporter.List(unused));
        }
    }
}
