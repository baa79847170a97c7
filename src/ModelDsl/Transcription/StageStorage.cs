using ModelDsl.Nlp;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>Where each entry of a stage's Jacobian and Hessian stands among its values. Like stages share one.</summary>
internal sealed class StageStorage(Stage stage)
{
    private readonly int columns = stage.Width + stage.Condensed;
    private readonly (Entry[] Jacobian, Entry[] Hessian)? sparse = stage.Sparse;
    private readonly Dictionary<long, int>? jacobian = Indices(stage.Sparse?.Jacobian);
    private readonly Dictionary<long, int>? hessian = Indices(stage.Sparse?.Hessian);

    /// <summary>A row and a column as one number, which sorts by rows first.</summary>
    public static long KeyOf(int row, int column) => (long)row * int.MaxValue + column;

    public static Entry EntryOf(long key, int index) => new((int)(key / int.MaxValue), (int)(key % int.MaxValue), index);

    public bool Serves(Stage other) => other.Width + other.Condensed == columns && other.Sparse == sparse;

    public Link[] JacobianLinks(List<MatrixLink> terms)
    {
        var links = new Link[terms.Count];
        for (int i = 0; i < links.Length; i++)
        {
            var (row, column, from, factor) = terms[i];
            links[i] = new(jacobian?[KeyOf(row, column)] ?? row * columns + column, from, factor);
        }

        return links;
    }

    public Link[] HessianLinks(List<MatrixLink> terms)
    {
        var links = new Link[terms.Count];
        for (int i = 0; i < links.Length; i++)
        {
            var (row, column, from, factor) = terms[i];
            links[i] = new(hessian?[KeyOf(row, column)] ?? Stage.Triangle(row) + column, from, factor);
        }

        return links;
    }

    private static Dictionary<long, int>? Indices(Entry[]? entries)
    {
        if (entries is null)
            return null;
        var indices = new Dictionary<long, int>(entries.Length);
        foreach (var (row, column, index) in entries)
            indices.Add(KeyOf(row, column), index);
        return indices;
    }
}
