using ModelDsl.Generator.Definitions;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>One scalar that the residuals determine, as the class declares it.</summary>
/// <param name="Quantity">What its attribute says, with the scalar's name.</param>
/// <param name="Path">The name of its member, without indices.</param>
/// <param name="Leaf">Its input, or a placeholder if it is eliminated.</param>
internal sealed record Unknown(QuantityDefinition Quantity, string Path, int Leaf);

/// <summary>How the unknowns that get slots differ from those that the class declares.</summary>
/// <param name="Eliminated">The names of those that get none.</param>
/// <param name="Added">Those that the reduction of the index needs.</param>
internal sealed record UnknownChanges(HashSet<string> Eliminated, IReadOnlyList<QuantityDefinition> Added)
{
    public bool IsEmpty => Eliminated.Count + Added.Count == 0;
}
