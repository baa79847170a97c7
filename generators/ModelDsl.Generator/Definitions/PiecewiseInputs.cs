using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Definitions;

/// <summary>Finds the inputs that reach a jump or a kink. The patterns of the derivatives do not show those.</summary>
internal static class PiecewiseInputs
{
    /// <summary>Their names, without any index.</summary>
    public static HashSet<string> Of(ModelDefinition model)
    {
        var slots = new Slots(model.Quantities);
        HashSet<string> names = [];
        foreach (var graph in (model.Kernels ?? new([])).Select(kernel => kernel.Graph))
        {
            var reaches = new bool[graph.Count];
            for (int node = graph.Count - 1; node >= 0; node--)
            {
                if (reaches[node] && graph[node] == Op.Input)
                    names.Add(slots.MemberName((int)graph.Data(node)));
                foreach (int operand in graph.Operands(node))
                    reaches[operand] |= reaches[node] || IsPiecewise(graph[node]);
            }
        }

        return names;
    }

    private static bool IsPiecewise(Op op) => op.IsStep() || op is Op.Abs or Op.Min or Op.Max or Op.Remainder or Op.CopySign;
}
