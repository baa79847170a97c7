using ModelDsl.CompilerServices;

namespace ModelDsl.Modeling;

/// <summary>The text of a <see cref="ModelInfo"/>. Long lists are cut, so that a large model fits a screen.</summary>
internal static class ModelOverview
{
    private const int Shown = 8;

    public static string Write(ModelInfo model)
    {
        List<string> lines = [model.Name];
        var declared = model.Inputs.Where((_, slot) => !model.Descriptor.Resolutions.Any(resolution => resolution.Slot == slot));
        foreach (var kind in declared.Where(input => input.Kind != QuantityKind.Time).GroupBy(input => input.Kind))
            lines.Add($"  {kind.Key} ({kind.Count()}): {List(kind.Select(Describe))}");

        lines.AddRange(Reformulation(model.Descriptor));
        foreach (var function in model.Functions.Where(function => function.Rows.Count > 0))
        {
            lines.Add(
                $"  {(function == model.Equations ? "Equations" : "Output")} ({function.Rows.Count}): "
                    + $"{function.JacobianPattern.Count} Jacobian and {function.HessianPattern.Count} Hessian entries"
            );
            lines.Add($"    operations: {function.Operations}");
            var columns = function.JacobianPattern.ToLookup(entry => entry.Row, entry => model.Inputs[entry.Column].Name);
            lines.AddRange(Cut(function.Rows.Select((row, index) => $"{row.Name}({List(columns[index])})")).Select(line => "    " + line));
        }

        return string.Join(Environment.NewLine, lines);
    }

    private static IEnumerable<string> Reformulation(ModelDescriptor model)
    {
        string[] eliminated = [.. model.Quantities.Where(info => info.Origin == QuantityOrigin.Eliminated).Select(info => info.Name)];
        if (eliminated.Length > 0)
            yield return $"  Eliminated ({eliminated.Length}): {List(eliminated)}";
        if (model.Projections.Count == 0)
            yield break;

        // Each derivative of a residual has one more prime in its name.
        var orders = model
            .Layout.Residuals.Select(row => model.Quantities[row].Name)
            .Where(name => name.EndsWith('\''))
            .CountBy(name => name.TrimEnd('\''));
        string Times(int count) =>
            count == 1 ? "once"
            : count == 2 ? "twice"
            : $"{count} times";
        yield return $"  Differentiated to reduce the index: {List(orders.Select(order => $"{order.Key} {Times(order.Value)}"))}";
        yield return $"  Tied states: {List(model.Projections.Keys.Order().Select(slot => model.Quantities[slot].Name))}";
    }

    private static string Describe(ModelQuantity input) =>
        input.Name
        + (input.Unit is null ? "" : $" [{input.Unit}]")
        + (input.Free ? " free" : "")
        + (double.IsFinite(input.Min), double.IsFinite(input.Max)) switch
        {
            (true, true) => FormattableString.Invariant($" from {input.Min} to {input.Max}"),
            (true, false) => FormattableString.Invariant($" >= {input.Min}"),
            (false, true) => FormattableString.Invariant($" <= {input.Max}"),
            _ => "",
        };

    private static string List(IEnumerable<string> items) => string.Join(", ", Cut(items));

    private static string[] Cut(IEnumerable<string> items)
    {
        string[] all = [.. items];
        return all.Length <= Shown ? all : [.. all[..(Shown - 2)], $"... {all.Length - Shown + 1} more ...", all[^1]];
    }
}
