using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Code;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading;

/// <summary>One scalar expression of the model.</summary>
internal sealed record Row(string Name, int Node, AnnotatedMember Member);

/// <summary>Reads the derivatives, residuals and outputs, and arranges them in kernels.</summary>
internal sealed partial class Equations
{
    private readonly ReadingContext context;
    private readonly Interpreter interpreter;

    public Equations(ReadingContext context, Interpreter interpreter, Layout layout)
    {
        this.context = context;
        this.interpreter = interpreter;
        Kernels.Add(("Equations", []));

        // Derivatives are ordered as their states are, wherever they are declared.
        List<(int Slot, Row Row)> derivatives = [];
        foreach (var (derivative, states) in layout.Derivatives)
        {
            var rows = derivative.Member.Kind switch
            {
                Kind.Derivative => Read(derivative),

                // A state that has a next value holds until it takes that.
                Kind.Output => derivative.Quantity.ElementNames.Select(name => new Row(name, Graph.Zero, derivative.Member)),
                _ => derivative.Quantity.ElementNames.Zip(layout.LeavesOf(derivative), (name, leaf) =>
                    new Row(name, leaf, derivative.Member)
                ),
            };
            if (derivative.Member.Kind == Kind.Output)
                NextValues.AddRange(states.SelectMany(state => state.Quantity.ElementNames).Zip(rows, (state, row) => (state, row.Name)));
            derivatives.AddRange(states.SelectMany(layout.SlotsOf).Zip(rows, (slot, row) => (slot, row)));
        }

        var stateNames = new Slots(interpreter.Instance.Inputs);
        foreach (var (slot, row) in derivatives.OrderBy(derivative => derivative.Slot))
            Add(0, Kind.Derivative, row.Member.Kind == Kind.Derivative ? row : row with { Name = stateNames.Name(slot) + "'" });
        foreach (var row in layout.Of(Kind.Residual).SelectMany(Read))
            Add(0, Kind.Residual, row);

        // The same output of every element of an array of parts is one kernel, as an indexed output is.
        foreach (var output in layout.Of(Kind.Output).GroupBy(output => output.Path))
        {
            Kernels.Add((output.Key, []));
            foreach (var row in output.SelectMany(Read))
                Add(Kernels.Count - 1, Kind.Output, row);
        }

        Delayed = Delays.Of(context, layout);
        Resets = new ResetReader(context, this, layout, new(interpreter.Instance.Inputs)).Read();
    }

    public List<DelayedElement> Delayed { get; }

    public List<Reset> Resets { get; }

    /// <summary>The values and the guards of the resets.</summary>
    public IEnumerable<int> ResetNodes => Resets.SelectMany(reset => new[] { reset.Guard, reset.Row.Node });

    /// <summary>Every expression of the model.</summary>
    public IEnumerable<int> Nodes => All.Select(entry => entry.Row.Node).Concat(ResetNodes);

    /// <summary>The name of each state of discrete time, and of the output that is its next value.</summary>
    public List<(string State, string Value)> NextValues { get; } = [];

    public List<(string Name, List<Row> Rows)> Kernels { get; } = [];

    /// <summary>Each row as a quantity, in the order of the quantities.</summary>
    public List<(QuantityDefinition Quantity, Row Row)> All { get; } = [];

    public IEnumerable<Row> Of(Kind kind) => All.Where(entry => entry.Quantity.Kind == kind).Select(entry => entry.Row);

    private void Add(int kernel, Kind kind, Row row)
    {
        All.Add(
            (
                new(row.Name, kind, null)
                {
                    Unit = row.Member.Quantity.Unit,
                    Kernel = kernel,
                    Row = Kernels[kernel].Rows.Count,
                },
                row
            )
        );
        Kernels[kernel].Rows.Add(row);
    }

    public List<Row> Read(Occurrence expression)
    {
        var member = expression.Member;
        context.Quantities.Spend(member.Length ?? 1);
        int ReadElement(string name, int index) => interpreter.Read(expression.Owner, member.Symbol, index, name)[0];
        bool takesIndex = member.Symbol is IMethodSymbol { Parameters.Length: 1 };
        int[] nodes = takesIndex
            ? [.. expression.Quantity.ElementNames.Select(ReadElement)]
            : interpreter.Read(expression.Owner, member.Symbol, null, expression.Name);

        if (member.IsIndexed && member.Length is null)
            member.Quantity = member.Quantity with { Length = nodes.Length };
        if (nodes.Length != (member.Length ?? 1))
        {
            if (!nodes.Contains(Graph.Invalid))
                context.Reporter.Report(
                    Faults.InvalidLength,
                    member.Location,
                    member.Name,
                    $"returns {nodes.Length} elements, but must have {member.Length}"
                );
            nodes = new int[member.Length ?? 1];
        }

        return [.. expression.Quantity.ElementNames.Zip(nodes, (name, node) => new Row(name, node, member))];
    }
}
