using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A Runge-Kutta scheme.</summary>
internal abstract class Scheme(double[] nodes, double[] weights, int order) : ISegmentMap
{
    /// <summary>c: the fraction of the step at which each stage lies.</summary>
    public double[] Nodes => nodes;

    /// <summary>b: the weight of each stage.</summary>
    public double[] Weights => weights;

    public int Order => order;

    public int Stages => nodes.Length;

    /// <summary>Whether no stage lies at the start of a step, so that the step is blind to what happens just after it.</summary>
    public bool SkipsStart { get; } = nodes[0] > 0;

    public Scheme Stepper => this;

    public virtual RadauScheme? Collocation => null;

    public abstract bool SolvesResiduals { get; }

    public abstract bool HasStabilityLimit { get; }

    public FunctionShape EndOfSegment(Arguments arguments, int[] integrands) =>
        HeldShape.Of(arguments, integrands) is { } held ? new SwitchedShotShape(held, integrands, this) : Shot(arguments, integrands);

    /// <summary>The function that integrates the model and some integrands across a segment by this scheme.</summary>
    public ShotShape Shot(Arguments arguments, int[] integrands)
    {
        var signature = new Signature(this, [.. arguments.Numbers(), .. integrands]);
        return (ShotShape)arguments.Model.Shelf.Get(signature, () => NewShot(arguments, integrands), shape => shape.Bytes).Afresh();
    }

    protected abstract ShotShape NewShot(Arguments arguments, int[] integrands);
}
