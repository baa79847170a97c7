using ModelDsl.Generator.Definitions;

namespace ModelDsl.Generator.Emission;

/// <summary>The arrays that a kernel's loops read: the indices and literals that differ from one round to the next.</summary>
internal sealed class Tables(string className)
{
    private readonly List<Action<CodeWriter>> declarations = [];

    /// <summary>Declares a table with a row for each round, and returns its name.</summary>
    public string Add(string name, List<int[]> columns)
    {
        declarations.Add(writer => WriteIndices(writer, $"public static readonly int[] {name} = IndexTable.Transpose({columns.Count}, ", [.. columns.SelectMany(column => column)], ");"));
        return $"{className}.{name}";
    }

    public string Add(string name, List<double[]> columns)
    {
        string[] byRound = [.. Enumerable.Range(0, columns[0].Length).SelectMany(round => columns.Select(column => CSharpText.Literal(column[round])))];
        declarations.Add(writer => writer.List($"public static readonly double[] {name} = ", byRound, ";"));
        return $"{className}.{name}";
    }

    public void Write(CodeWriter writer)
    {
        foreach (var declare in declarations) declare(writer);
    }

    /// <summary>Writes an array of indices, as arithmetic progressions where that is much shorter.</summary>
    public static void WriteIndices(CodeWriter writer, string before, IReadOnlyList<int> indices, string after)
    {
        List<int> progressions = [];
        for (int start = 0, end; start < indices.Count; start = end)
        {
            int step = start + 1 < indices.Count ? indices[start + 1] - indices[start] : 0;
            for (end = start + 1; end < indices.Count && indices[end] - indices[end - 1] == step;) end++;
            progressions.AddRange([indices[start], step, end - start]);
        }

        if (progressions.Count + 24 < indices.Count) writer.List(before + "IndexTable.Expand(", [.. progressions.Select(index => $"{index}")], ")" + after);
        else writer.List(before, [.. indices.Select(index => $"{index}")], after);
    }
}
