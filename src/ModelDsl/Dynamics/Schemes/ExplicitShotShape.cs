using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A shot by an explicit scheme. Its derivatives lie as its <see cref="ExplicitSweepPlan"/> leaves them.</summary>
internal sealed class ExplicitShotShape : ShotShape
{
    private readonly Lazy<ExplicitSweepPlan> plan;

    public ExplicitShotShape(Arguments arguments, int[] integrands, ExplicitScheme scheme)
        : base(arguments, integrands, scheme)
    {
        SweepRows = Integrals + Directions;

        // The last block of directions may have empty columns.
        JacobianLength = HessianLength = SweepRows * (Directions + Quad.Width - 1);
        plan = new(() => new(this, base.Jacobian, base.Hessian));
    }

    /// <summary>The number of rows in a sweep: the states, then the integrals, then the other directions.</summary>
    public int SweepRows { get; }

    /// <summary>It is made when derivatives are first wanted.</summary>
    public ExplicitSweepPlan Plan => plan.Value;

    public bool HasPlan => plan.IsValueCreated;

    public override Entry[] Jacobian => Plan.Jacobian;

    public override Entry[] Hessian => Plan.Hessian;

    public override bool MixesMeshes => true;

    public override Shot<T> Create<T>(Workspace<T> workspace) => new ExplicitShot<T>(this, workspace);
}
