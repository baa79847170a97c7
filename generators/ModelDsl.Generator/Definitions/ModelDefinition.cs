using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Definitions;

/// <summary>
/// All that emission needs of a model. It holds no symbol or position, so it is equal again after an edit that does not change the
/// model.
/// </summary>
/// <param name="Type">The class.</param>
/// <param name="Handles">The members of its <c>Vars</c>.</param>
/// <param name="Quantities">Its quantities, ordered by kind.</param>
/// <param name="Instance">How to read an instance.</param>
/// <param name="Kernels">The equations, then each output; null if the model has errors.</param>
internal sealed record ModelDefinition(
    TypeDefinition Type,
    EquatableArray<HandleDefinition> Handles,
    EquatableArray<QuantityDefinition> Quantities,
    InstanceDefinition Instance,
    EquatableArray<KernelDefinition>? Kernels
)
{
    /// <summary>Null if it has no switches.</summary>
    public HeldDefinition? Held { get; init; }

    public EquatableArray<DelayedElement> Delayed { get; init; } = new([]);

    /// <summary>The name of each state of discrete time, and of the output that is its next value.</summary>
    public EquatableArray<(string State, string Value)> NextValues { get; init; } = new([]);
}

/// <summary>One scalar that is delayed, with the names of its source and of its delay.</summary>
internal sealed record DelayedElement(string Name, string Source, string By);

/// <param name="Namespace">The namespace, or null for the global one.</param>
/// <param name="Declarations">The partial declarations to reopen, outermost first.</param>
/// <param name="Name">The simple name.</param>
/// <param name="FullName">The name as code.</param>
/// <param name="FileName">A file name that no other model has.</param>
/// <param name="DescriptorName">A name for the nested descriptor class that the model does not use.</param>
/// <param name="PartsName">The same, for the class that holds the handle classes of parts.</param>
/// <param name="SeesInternals">Whether the project sees the internals of the library.</param>
internal sealed record TypeDefinition(
    string? Namespace,
    EquatableArray<string> Declarations,
    string Name,
    string FullName,
    string FileName,
    string DescriptorName,
    string PartsName,
    bool SeesInternals
);

/// <summary>A member of <c>Vars</c>. One for a part has handles of its own.</summary>
internal sealed record HandleDefinition(string Name, int? Length, bool IsTime, EquatableArray<HandleDefinition>? Part);

/// <summary>The runtime's <c>QuantityKind</c>, and the roles of a part and a reset.</summary>
internal enum Kind
{
    Time,
    State,
    Algebraic,
    ImplicitDerivative,
    Control,
    Parameter,
    Constant,
    Derivative,
    Residual,
    Output,
    Part,
    Reset,
}

/// <summary>The runtime's <c>QuantityOrigin</c>.</summary>
internal enum Origin
{
    Declared,
    Eliminated,
    Added,
}

/// <summary>One quantity or, with a length, consecutive ones.</summary>
internal sealed record QuantityDefinition(string Name, Kind Kind, int? Length)
{
    /// <summary>The index in its array of the first of the consecutive ones.</summary>
    public int FirstIndex { get; init; }

    public double Min { get; init; } = double.NegativeInfinity;

    public double Max { get; init; } = double.PositiveInfinity;

    public double Nominal { get; init; } = double.NaN;

    public string? Unit { get; init; }

    public bool Free { get; init; }

    public bool Integer { get; init; }

    public int Kernel { get; init; } = -1;

    public int Row { get; init; }

    /// <summary>The operations of an expression that are not finite or not differentiable everywhere, as written.</summary>
    public string? Hazards { get; init; }

    public Origin Origin { get; init; }

    /// <summary>The runtime's <c>QuantityInfo.Sources</c>.</summary>
    public EquatableArray<string>? Sources { get; init; }

    public IEnumerable<string> ElementNames =>
        Length is { } length ? Enumerable.Range(FirstIndex, length).Select(index => $"{Name}[{index}]") : [Name];
}

/// <param name="Statements">Code that checks <c>model</c> and copies its values to <c>inputs</c>.</param>
/// <param name="Accessors">Declarations that reach members which the model's class cannot name.</param>
/// <param name="Functions">The functions that supply their own derivatives.</param>
internal sealed record InstanceDefinition(
    EquatableArray<string> Statements,
    EquatableArray<string> Accessors,
    EquatableArray<FunctionDefinition> Functions
)
{
    /// <summary>Code that stores what <c>model</c> itself computes in <c>values</c>.</summary>
    public EquatableArray<string> OwnValues { get; init; } = new([]);
}

/// <param name="Name">The user's name for it.</param>
/// <param name="Type">The simple name of its class.</param>
/// <param name="Method">The method that the model calls.</param>
/// <param name="Code">Code that gets the object from <c>model</c>; null for a static method.</param>
internal sealed record FunctionDefinition(string Name, string Type, string Method, string? Code)
{
    /// <summary>Whether it runs the user's own delegates.</summary>
    public bool IsExternal => Type == "ExternalFunction";
}

/// <summary>A node that calls an external function, and the number of the place in the source that calls it.</summary>
internal readonly record struct ExternalCall(int Node, int Site);

/// <summary>A line of the user's code, counted from 1. It is no part of a definition, which must outlast edits that move it.</summary>
internal readonly record struct SourceLine(string Path, int Number);

/// <summary>A vector function: a node and a name for each row.</summary>
internal sealed record KernelDefinition(
    string Name,
    Graph Graph,
    EquatableArray<int> Rows,
    EquatableArray<string> RowNames,
    EquatableArray<ExternalCall> Calls
)
{
    /// <summary>Copies what the rows need into a graph of its own, and renumbers the rows and the calls to match.</summary>
    public static (Graph Graph, int[] Rows, ExternalCall[] Calls) Extract(
        Graph source,
        IReadOnlyList<int> rows,
        IReadOnlyList<ExternalCall> calls,
        Budget? budget = null
    )
    {
        var (graph, nodes) = source.Extract([.. rows, .. calls.Select(call => call.Node)], budget);
        return (graph, [.. nodes.Take(rows.Count)], [.. calls.Select((call, index) => call with { Node = nodes[rows.Count + index] })]);
    }
}
