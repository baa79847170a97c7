using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>
/// Replaces the local derivatives of chosen nodes by their derivatives by the inputs, so that later sweeps step over what lies between.
/// </summary>
internal sealed class Preaccumulation(Algebra algebra, IReadOnlyList<int> rows, Budget budget)
{
    // A sweep pays for each input of such a node, and for each pair of them in the Hessian.
    private const int MaxInputsForHessian = 4,
        MaxInputsForJacobian = 8;

    /// <summary>For each node that changes less often than a user of it. Its derivatives are then hoisted with it.</summary>
    public Local[] Hoisted(Local[] locals)
    {
        var chosen = new bool[locals.Length];
        foreach (int row in rows)
            chosen[row] = algebra.TierOf(row) < Definitions.Tier.Point;
        for (int node = 0; node < locals.Length; node++)
        {
            foreach (var edge in locals[node].Edges)
                chosen[edge.Operand] |= algebra.TierOf(edge.Operand) < algebra.TierOf(node);
        }

        return Contract(locals, chosen, MaxInputsForHessian, withCurvature: true);
    }

    /// <summary>
    /// For each largest expression in one input, such as a property of a temperature.
    /// Edge pushing would otherwise carry a whole row of the Hessian through each of its operations.
    /// </summary>
    public Local[] Univariate(Local[] locals)
    {
        var chosen = new bool[locals.Length];
        var inputs = Inputs(locals, 1);
        for (int node = 0; node < locals.Length; node++)
        {
            foreach (var edge in locals[node].Edges)
                chosen[edge.Operand] |= inputs[node] is null;
        }

        return Contract(locals, chosen, 1, withCurvature: true);
    }

    /// <summary>For each node that the sweeps of several rows would pass. The result serves first derivatives only.</summary>
    public Local[] Shared(Local[] locals)
    {
        var chosen = new bool[locals.Length];
        var owners = new int[locals.Length];
        foreach (int row in rows)
            owners[row] = row;
        for (int node = locals.Length - 1; node >= 0; node--)
        {
            int owner = chosen[node] ? node : owners[node];
            foreach (var edge in owner == 0 ? [] : locals[node].Edges)
            {
                if (owners[edge.Operand] == 0)
                    owners[edge.Operand] = owner;
                else
                    chosen[edge.Operand] |= owners[edge.Operand] != owner;
            }
        }

        return Contract(locals, chosen, MaxInputsForJacobian, withCurvature: false);
    }

    private Local[] Contract(Local[] original, bool[] chosen, int maxInputs, bool withCurvature)
    {
        var locals = (Local[])original.Clone();
        var inputs = Inputs(locals, maxInputs);
        for (int node = 0; node < locals.Length; node++)
        {
            if (!chosen[node] || inputs[node] is null || locals[node].Edges.All(edge => algebra.Graph[edge.Operand] == Op.Input))
                continue;

            var sweep = new ReverseSweep(algebra, locals, [new(node, Graph.One)], budget);
            var hessian = withCurvature ? new EdgePushing(algebra, sweep, budget).Hessian() : [];
            locals[node] = new(
                [.. sweep.Inputs.Select(input => new Edge(input, sweep.Gradient(input), sweep.InUse(input)))],
                [
                    .. hessian.Select(entry => new Curvature(
                        Array.IndexOf(sweep.Inputs, entry.Row),
                        Array.IndexOf(sweep.Inputs, entry.Column),
                        entry.Value
                    )),
                ]
            );
        }

        return locals;
    }

    // The inputs that each node depends on. Null stands for too many.
    private int[]?[] Inputs(Local[] locals, int maxInputs)
    {
        var inputs = new int[]?[locals.Length];
        for (int node = 0; node < locals.Length; node++)
            inputs[node] = algebra.Graph[node] == Op.Input ? [node] : Union(locals[node].Edges, inputs, maxInputs);
        return inputs;
    }

    private static int[]? Union(Edge[] edges, int[]?[] inputs, int maxInputs)
    {
        int[] union = [];
        foreach (var edge in edges)
        {
            if (inputs[edge.Operand] is not { } more)
                return null;
            union = union.Length == 0 ? more : [.. union.Union(more)];
        }

        return union.Length <= maxInputs ? union : null;
    }
}
