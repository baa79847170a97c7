namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>The first and the last stage that read each variable of the border. One that none reads belongs to the first stage.</summary>
internal sealed class BorderSpans
{
    private readonly int stages;

    public BorderSpans(Stage[] stages, int border)
    {
        this.stages = stages.Length;
        First = new int[border];
        Last = new int[border];
        for (int k = 0; k < stages.Length; k++)
        {
            foreach (int slot in stages[k].Touches)
                Last[slot] = k;
            foreach (int slot in stages[^(k + 1)].Touches)
                First[slot] = stages.Length - 1 - k;
        }
    }

    public int[] First { get; }

    public int[] Last { get; }

    /// <summary>For each stage, how many of some leading variables it reads first, and how many come to it from an earlier one.</summary>
    public (int New, int Carried)[] Counts(int variables)
    {
        var counts = new (int New, int Carried)[stages];
        var ending = new int[stages];
        for (int slot = 0; slot < variables; slot++)
        {
            counts[First[slot]].New++;
            ending[Last[slot]]++;
        }

        for (int k = 1; k < stages; k++)
            counts[k].Carried = counts[k - 1].Carried + counts[k - 1].New - ending[k - 1];
        return counts;
    }
}
