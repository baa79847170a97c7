using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Reading.Code;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>A member of a model or part that has one of the attributes.</summary>
/// <param name="symbol">Its most derived declaration.</param>
/// <param name="location">Where to report its faults.</param>
/// <param name="quantity">What the attribute says, with the member's own name.</param>
internal sealed class AnnotatedMember(ISymbol symbol, Location location, QuantityDefinition quantity)
{
    public ISymbol Symbol => symbol;

    public Location Location => location;

    public QuantityDefinition Quantity { get; set; } = quantity;

    public string Name => Quantity.Name;

    public Kind Kind => Quantity.Kind;

    public int? Length => Quantity.Length;

    /// <summary>Whether it is an array or an indexed method, even if its length is not known yet.</summary>
    public bool IsIndexed { get; init; }

    /// <summary>Whether it has been reported, so that its value is invalid and its faults are not counted again.</summary>
    public bool IsFaulty { get; set; }

    /// <summary>The name of the state that it is the derivative of or, for an output, the next value of.</summary>
    public string? State { get; init; }

    /// <summary>For a delayed variable, the name of what it follows. To the kernels, it is a control.</summary>
    public string? Source { get; init; }

    /// <summary>The name of a delayed variable's delay.</summary>
    public string? By { get; init; }

    /// <summary>For a reset of <see cref="State"/>, the name of the quantity that sets it off.</summary>
    public string? When { get; init; }

    /// <summary>The members of a part.</summary>
    public IReadOnlyList<AnnotatedMember> Members { get; set; } = [];
}

/// <summary>An annotated member of one object: the model, or one of its parts.</summary>
internal sealed record Occurrence(Stored Owner, AnnotatedMember Member)
{
    public string Name => Owner.NameOf(Member.Name);

    /// <summary>The path without indices, which the elements of an array of parts share.</summary>
    public string Path => System.Text.RegularExpressions.Regex.Replace(Name, @"\[\d+\]", "");

    public QuantityDefinition Quantity => Member.Quantity with { Name = Name };
}
