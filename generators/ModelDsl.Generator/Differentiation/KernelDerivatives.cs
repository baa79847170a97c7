using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>An entry of a sparse matrix or vector, and the node that computes it.</summary>
internal readonly record struct Entry(int Row, int Column, int Node);

/// <summary>The values of a kernel and all their derivatives, in one graph.</summary>
internal sealed class KernelDerivatives
{
    /// <param name="kernel">The values.</param>
    /// <param name="slots">The model's inputs.</param>
    /// <param name="isOutput">
    /// Whether a row of weight zero must leave no trace in the Hessian either. In the products it never does.
    /// </param>
    /// <param name="budget">The limit on the work.</param>
    public KernelDerivatives(KernelDefinition kernel, Slots slots, bool isOutput, Budget budget)
    {
        (Graph, Values, Calls) = KernelDefinition.Extract(kernel.Graph, kernel.Rows, kernel.Calls, budget);
        int count = Graph.Count;
        Reads = [.. Enumerable.Range(0, count).Where(node => Graph[node] == Op.Input).Select(Slot).OrderBy(slot => slot)];

        var algebra = new Algebra(Graph, slots);
        var all = Linearization.Of(algebra, count, isOutput && Values.Length > 1 ? [] : Values);
        Edge[] Seeds(bool gated) =>
            [
                .. Values.Select(
                    (node, row) =>
                        new Edge(node, Graph.Leaf(Op.Weight, row), gated ? algebra.IsNonzero(Graph.Leaf(Op.Weight, row)) : Graph.True)
                ),
            ];
        List<Entry> Gradient(int row, ReverseSweep sweep, Func<int, int> value) =>
            [
                .. sweep
                    .Inputs.Select(input => new Entry(row, Slot(input), algebra.Where(sweep.Valid(input), value(input))))
                    .Where(entry => !algebra.IsZero(entry.Node)),
            ];

        var preaccumulation = new Preaccumulation(algebra, Values, budget);
        var sparse = preaccumulation.Hoisted(Linearization.Restrict(algebra, all, slots.IsVariable));
        var shared = preaccumulation.Shared(sparse);
        for (int row = 0; row < Values.Length; row++)
        {
            var sweep = new ReverseSweep(algebra, shared, [new(Values[row], Graph.One)], budget);
            Jacobian.AddRange(Gradient(row, sweep, sweep.Adjoint).Where(entry => slots.IsVariable(entry.Column)));
        }

        // The weight of a single row is applied last, so that everything before it can be hoisted.
        var seeds = Seeds(isOutput);
        var last = seeds is [var only] ? only : new(0, Graph.One);
        var pushing = new EdgePushing(
            algebra,
            new ReverseSweep(algebra, preaccumulation.Univariate(sparse), seeds.Length == 1 ? [new(Values[0], Graph.One)] : seeds, budget),
            budget
        );
        Hessian =
        [
            .. pushing
                .Hessian()
                .Select(entry => new Entry(
                    Slot(entry.Row),
                    Slot(entry.Column),
                    algebra.Where(last.Gate, algebra.Multiply(last.Partial, entry.Value))
                )),
        ];

        var dense = Linearization.Restrict(algebra, all, _ => true);
        var forward = new ForwardSweep(algebra, dense);
        var reverse = new ReverseSweep(algebra, dense, Seeds(gated: true), budget);
        int[] adjointTangents = forward.AdjointTangents(reverse);
        Forward = [.. Values.Select(forward.Tangent)];
        Reverse = Gradient(0, reverse, reverse.Adjoint);
        ForwardOverReverse = Gradient(0, reverse, input => adjointTangents[input]);
    }

    public Graph Graph { get; }

    public int[] Reads { get; }

    public int[] Values { get; }

    public ExternalCall[] Calls { get; }

    public List<Entry> Jacobian { get; } = [];

    public List<Entry> Hessian { get; }

    public int[] Forward { get; }

    public List<Entry> Reverse { get; }

    public List<Entry> ForwardOverReverse { get; }

    private int Slot(int input) => (int)Graph.Data(input);
}
