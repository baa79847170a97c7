using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;

namespace ModelDsl.Generator.Emission;

/// <summary>Writes what an editor needs of a model: its handles, and no derivatives.</summary>
internal static class EditorWriter
{
    /// <summary>The package's targets define this symbol for a design-time build, which runs no compiler.</summary>
    public static bool IsAskedFor(ParseOptions options) => options.PreprocessorSymbolNames.Contains("MODELDSL_DESIGN_TIME");

    /// <remarks>
    /// Hot reload compares what the editor generates before and after an edit. A running program would keep its old kernels, so a type is
    /// named for the equations. Hot reload cannot rename a type, and asks for a restart.
    /// </remarks>
    public static string Write(ModelDefinition model, CancellationToken cancellation) =>
        ModelWriter.Write(new(model.Type, model.Handles, new([]), new(new([]), new([]), new([])), null), cancellation)
        + $"\nfile struct Equations{Fingerprint(model):X16} {{ }}\n";

    private static string Declaration(QuantityDefinition quantity) => (quantity with { Hazards = null }).ToString();

    // Fowler, Noll and Vo's hash, which unlike the runtime's is the same in every process.
    private static ulong Fingerprint(ModelDefinition model)
    {
        ulong hash = 14695981039346656037;
        void Add(long value) => hash = (hash ^ (ulong)value ^ (hash >> 32)) * 1099511628211;
        foreach (string text in model.Quantities.Select(Declaration).Concat(model.Instance.Statements))
        foreach (char letter in text)
            Add(letter);
        foreach (var kernel in model.Kernels ?? new([]))
        {
            var graph = kernel.Graph;
            foreach (int row in kernel.Rows)
                Add(row);
            for (int node = 0; node < graph.Count; node++)
            {
                Add((long)graph[node]);
                Add(graph.Data(node));
                foreach (int operand in graph.Operands(node))
                    Add(operand);
            }
        }

        return hash;
    }
}
