using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>The values of some quantities at any fractions of a segment. Each is integrated from the segment's start.</summary>
internal sealed unsafe class SegmentSampler<T> : IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Workspace<T> workspace;
    private readonly FormFunction<T> function;
    private readonly NodeSystem<T> consistent;
    private readonly PointShape slopeShape;
    private readonly Function<T> slopes;
    private readonly T* jacobian;

    /// <summary>Null if the quantities need no integration.</summary>
    private readonly StepControl<T>? control;

    public SegmentSampler(int[] quantities, IntegratorSettings integration, Workspace<T> workspace)
    {
        var arguments = workspace.Arguments;
        var model = arguments.Model;
        this.workspace = workspace;
        function = new([.. quantities.Select(quantity => LinearForm.Of(new(model, quantity, Moment.Always)))], workspace);
        consistent = new(new(arguments, []), workspace);
        slopeShape = new(new(model, [], []), equations: false, quantities);
        slopes = slopeShape.Create(workspace);
        jacobian = workspace.Allocate(slopeShape.JacobianLength);
        control = quantities.All(model.IsStepwise) ? null : integration.Controls<T>(arguments, [], [])(workspace);
    }

    /// <summary>The arguments of the segment.</summary>
    public T* Values => workspace.Values;

    /// <summary>Begins a group of some trajectories.</summary>
    public void Enter(Trajectories trajectories, int group)
    {
        workspace.Enter(group);
        trajectories.LoadScenarios(workspace.Values, group * T.Count);
        Restart();
    }

    /// <summary>Takes up the parameters in <see cref="Values"/>.</summary>
    public void Restart()
    {
        control?.Restart();
        function.SetParameters();
        consistent.SetParameters();
    }

    /// <summary>Makes the algebraic variables at the start go with the other values.</summary>
    public void InitializeConsistently() => consistent.InitializeConsistently();

    /// <summary>
    /// The size of the terms that make up each quantity at the segment's start. A difference of large states is known no better than
    /// they are, however small it is.
    /// </summary>
    public void TermSizes(T* sizes)
    {
        slopes.SetParameters();
        slopes.Differentiate(Mesh.Whole, null, sizes, jacobian, null);
        Vectors.Clear(sizes, slopeShape.Rows);
        foreach (var (row, slot, index) in slopeShape.Jacobian)
        {
            T term = T.Abs(jacobian[index]) * (T.Abs(Values[slot]) + T.Broadcast(workspace.ErrorScales[slot]));
            sizes[row] += term & Vectors.IsFinite(term);
        }
    }

    /// <summary>The longest steps across a segment that is the given share of the horizon.</summary>
    public Mesh Coarsest(double share) => control?.Coarsest(share) ?? Mesh.Whole;

    /// <param name="steps">The steps up to the fraction at which the values are taken; null for the start.</param>
    /// <param name="isFixed">Whether no error control may shorten them.</param>
    /// <param name="values">One for each quantity.</param>
    public void Take(Mesh? steps, bool isFixed, T* values)
    {
        T* point = workspace.Values;
        if (steps is not null && control is not null)
        {
            if (isFixed)
                control.Follow(steps);
            else
                control.Cross(steps, this);
            point = control.End;
        }

        function.SetControls();
        function.Evaluate(steps?.Ends[^1] ?? 0, point, values);
    }

    /// <summary>The same at a fraction of a segment of some trajectories, whose values are loaded.</summary>
    public void Take(Trajectories trajectories, Mesh[]? meshes, int segment, double fraction, T* values)
    {
        var mesh = meshes?[segment] ?? Coarsest(trajectories.Share(segment));
        Take(fraction == 0 ? null : mesh.Until(fraction), isFixed: meshes is not null, values);
    }

    public bool Stepped(double from, double to, T* halfway, T* end) => true;

    public void Lost(int lane, StepFailure reason, T* point, int row) { }
}
