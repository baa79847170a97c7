using System.Runtime.InteropServices;
using ModelDsl.Dynamics;

namespace ModelDsl.Transcription;

/// <summary>matrix[Row, Column] += Factor * source[From], for a matrix of a stage.</summary>
internal readonly record struct MatrixLink(int Row, int Column, int From, double Factor);

/// <summary>
/// What a function's derivatives add to those of a stage, through the affine arguments of one call.
/// Most stages make the same calls as the one before, and share this with it.
/// </summary>
internal sealed class ChainRule
{
    private readonly FunctionShape shape;
    private readonly Link[] chain;
    private readonly List<MatrixLink> jacobian = [];
    private readonly List<MatrixLink> hessian = [];
    private (StageStorage Storage, Link[] Jacobian, Link[] Hessian)? stored;

    /// <param name="shape">The function.</param>
    /// <param name="chain">From the stage's columns to the arguments, sorted by argument.</param>
    /// <param name="uses">From the function's values to the stage's rows.</param>
    public ChainRule(FunctionShape shape, Link[] chain, Link[] uses)
    {
        this.shape = shape;
        this.chain = chain;
        Uses = uses;
        var byArgument = new List<Link>?[chain.Length == 0 ? 0 : chain[^1].To + 1];
        foreach (var link in chain)
            (byArgument[link.To] ??= []).Add(link);
        var byValue = new List<Link>?[shape.Rows];
        foreach (var use in uses)
            (byValue[use.From] ??= []).Add(use);

        jacobian.Capacity = shape.Jacobian.Length;
        foreach (var (row, argument, index) in shape.Jacobian)
        foreach (var use in At(byValue, row))
        foreach (var link in At(byArgument, argument))
            jacobian.Add(new(use.To, link.From, index, use.Factor * link.Factor));

        hessian.Capacity = shape.Hessian.Length;
        foreach (var (row, column, index) in shape.Hessian)
        {
            AddCurvatures(At(byArgument, row), At(byArgument, column), index);
            if (row != column)
                AddCurvatures(At(byArgument, column), At(byArgument, row), index);
        }
    }

    public Link[] Uses { get; }

    public List<MatrixLink> Jacobian => jacobian;

    public List<MatrixLink> Hessian => hessian;

    public bool Serves(FunctionShape otherShape, Link[] otherChain, Link[] otherUses) =>
        shape == otherShape && chain.AsSpan().SequenceEqual(otherChain) && Uses.AsSpan().SequenceEqual(otherUses);

    /// <summary>The links to the values of a stage.</summary>
    public (Link[] Jacobian, Link[] Hessian) LinksTo(StageStorage storage)
    {
        if (stored?.Storage != storage)
            stored = (storage, storage.JacobianLinks(jacobian), storage.HessianLinks(hessian));
        return (stored.Value.Jacobian, stored.Value.Hessian);
    }

    private static ReadOnlySpan<Link> At(List<Link>?[] lists, int index) =>
        CollectionsMarshal.AsSpan(index < lists.Length ? lists[index] : null);

    /// <summary>Of an entry and its mirror image, the products that fall into the lower triangle are kept.</summary>
    private void AddCurvatures(ReadOnlySpan<Link> rows, ReadOnlySpan<Link> columns, int index)
    {
        foreach (var first in rows)
        foreach (var second in columns)
            if (second.From <= first.From)
                hessian.Add(new(first.From, second.From, index, first.Factor * second.Factor));
    }
}
