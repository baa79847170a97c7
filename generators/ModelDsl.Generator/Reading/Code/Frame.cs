using Microsoft.CodeAnalysis;

namespace ModelDsl.Generator.Reading.Code;

/// <summary>The variables of one call, and the conditions under which it has left its normal course.</summary>
internal sealed class Frame(Branches branches, Place? self, Frame? outer)
{
    public Dictionary<ISymbol, Place> Variables { get; } = new(Symbols.Comparer);

    public Place? Self => self;

    /// <summary>The number of branches that were open at the call.</summary>
    public int Depth { get; } = branches.Depth;

    public TypeArguments Types { get; init; } = outer?.Types ?? TypeArguments.None;

    public ITypeSymbol? ResultType { get; init; }

    public Cell Result { get; } = new(branches, Value.None);

    public Cell Returned { get; } = new(branches, Value.False);

    public Cell Broken { get; set; } = new(branches, Value.False);

    public Cell Continued { get; set; } = new(branches, Value.False);

    /// <summary>The object that an initializer or a pattern refers to without naming it.</summary>
    public Place? Implicit { get; set; }

    public Place? Find(ISymbol variable) => Variables.TryGetValue(variable, out var place) ? place : outer?.Find(variable);

    /// <summary>
    /// The variables as they are bound now. A loop binds its variables anew in each round, and a delegate keeps those of its own.
    /// </summary>
    public Frame Capture()
    {
        var copy = new Frame(branches, self, outer) { Types = Types };
        foreach (var variable in Variables)
            copy.Variables[variable.Key] = variable.Value;
        return copy;
    }
}
