using ModelDsl.Generator.Definitions;

namespace ModelDsl.Generator.Reading;

// The changes that a reformulation makes. Each keeps the kernels' rows and the list of quantities in step.
internal sealed partial class Equations
{
    private List<Row> Main => Kernels[0].Rows;

    public void Rewrite(Func<int, int> copy)
    {
        foreach (var (_, rows) in Kernels)
        {
            for (int row = 0; row < rows.Count; row++)
                rows[row] = rows[row] with { Node = copy(rows[row].Node) };
        }

        for (int index = 0; index < Resets.Count; index++)
        {
            var reset = Resets[index];
            Resets[index] = reset with { Row = reset.Row with { Node = copy(reset.Row.Node) }, Guard = copy(reset.Guard) };
        }

        for (int index = 0; index < All.Count; index++)
            All[index] = (All[index].Quantity, Kernels[All[index].Quantity.Kernel].Rows[All[index].Quantity.Row]);
    }

    /// <summary>The derivatives lead both lists, in the order of their states.</summary>
    public void SetDerivative(int state, int node) => All[state] = (All[state].Quantity, Main[state] = Main[state] with { Node = node });

    public void RemoveResiduals(HashSet<Row> rows)
    {
        All.RemoveAll(entry => entry.Quantity.Kind == Kind.Residual && rows.Contains(entry.Row));
        Main.RemoveAll(rows.Contains);
        for (int row = 0; row < Main.Count; row++)
            All[row] = (All[row].Quantity with { Row = row }, Main[row]);
    }

    public void AddResidual(QuantityDefinition quantity, Row row)
    {
        All.Insert(Main.Count, (quantity with { Kernel = 0, Row = Main.Count }, row));
        Main.Add(row);
    }

    public void AddOutput(string kernel, IEnumerable<(QuantityDefinition Quantity, Row Row)> entries)
    {
        var rows = entries.Select((entry, row) => (entry.Quantity with { Kernel = Kernels.Count, Row = row }, entry.Row)).ToList();
        if (rows.Count == 0)
            return;
        All.InsertRange(All.FindLastIndex(entry => entry.Quantity.Kind <= Kind.Output) + 1, rows);
        Kernels.Add((kernel, [.. rows.Select(entry => entry.Row)]));
    }
}
