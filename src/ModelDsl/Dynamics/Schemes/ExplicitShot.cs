using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A shot by an explicit scheme: X_s = x + h sum_j a_sj f(X_j), and then x + h sum_s b_s f(X_s).</summary>
internal sealed unsafe class ExplicitShot<T> : Shot<T>
    where T : unmanaged, ILanes<T>
{
    private readonly ExplicitShotShape shape;
    private readonly ExplicitScheme scheme;
    private readonly T* stagePoint;

    /// <summary>The rates at each stage of the current step.</summary>
    private readonly Matrix<T> rates;
    private ExplicitSweeps<T>? sweeps;

    public ExplicitShot(ExplicitShotShape shape, Workspace<T> workspace)
        : base(shape, workspace)
    {
        this.shape = shape;
        scheme = (ExplicitScheme)shape.Scheme;
        stagePoint = workspace.Allocate(PointLength);
        rates = new(workspace.Allocate(scheme.Stages * shape.Rows), shape.Rows);

        // A worker may get its first share of a program late, when nothing may be allocated any more.
        sweeps = shape.HasPlan ? new(shape, workspace) : null;
    }

    [MethodImpl(Jit.Hot)]
    public override void Step(double from, double to, T* point, T* integrals) =>
        Step(T.Broadcast(from), T.Broadcast(to), point, integrals, record: null);

    [MethodImpl(Jit.Hot)]
    public override void Evaluate(Mesh mesh, T* values) => Cross(mesh, values, recorder: null);

    [MethodImpl(Jit.Hot)]
    public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
    {
        Cross(mesh, values, sweeps ??= new(shape, Workspace));
        if (weights != null)
        {
            Vectors.Copy(Costate, weights, shape.Rows);
            sweeps.Adjoint(Model, Costate);
        }

        sweeps.Differentiate(jacobian, weights == null ? null : hessian);
    }

    [MethodImpl(Jit.Hot)]
    private void Cross(Mesh mesh, T* values, ExplicitSweeps<T>? recorder)
    {
        T* point = Depart(values, derivatives: recorder is not null);
        recorder?.Begin(mesh.Steps, Length);
        T from = default;
        for (int step = 0; step < mesh.Steps; step++)
        {
            T to = Workspace.LaneMeshes.Length == 0 ? T.Broadcast(mesh.Ends[step]) : EndsOf(mesh, step);
            Step(from, to, point, values + shape.States, recorder is null ? null : recorder.Add(step, from, to));
            from = to;
        }

        Vectors.Copy(values, point + Arguments.FirstState, shape.States);
    }

    /// <summary>
    /// Where a step ends in each lane. A lane with fewer steps than the mesh first takes steps of no length, which
    /// change nothing and evaluate the model only where its first true step does.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private T EndsOf(Mesh mesh, int step)
    {
        var meshes = Workspace.LaneMeshes;
        T ends = T.Broadcast(mesh.Ends[step]);
        for (int share = 0; share < meshes.Length; share++)
        {
            if (meshes[share] == mesh)
                continue;
            int own = step - (mesh.Steps - meshes[share].Steps);
            int lanes = T.Count / meshes.Length;
            for (int lane = share * lanes; lane < (share + 1) * lanes; lane++)
                Lane.At(ref ends, lane) = own < 0 ? 0 : meshes[share].Ends[own];
        }

        return ends;
    }

    /// <summary>Takes a step, and writes each stage's point and Jacobian into the records unless they are null.</summary>
    [MethodImpl(Jit.Hot)]
    private void Step(in T from, in T to, T* point, T* integrals, T* record)
    {
        T width = to - from;
        T step = Length * width;
        double[] nodes = scheme.Nodes;
        for (int stage = 0; stage < nodes.Length; stage++)
        {
            T fraction = from + T.Broadcast(nodes[stage]) * width;
            Locate(stage, fraction, step, point, record == null ? stagePoint : record);
            if (record == null)
            {
                Model.Values(fraction, stagePoint, rates[stage]);
                continue;
            }

            Model.Jacobian(fraction, record, rates[stage], record + PointLength);
            record += sweeps!.RecordLength;
        }

        Finish(to, step, point, integrals);
    }

    /// <summary>Sets the point of a stage.</summary>
    [MethodImpl(Jit.Inline)]
    private void Locate(int stage, T fraction, T step, T* start, T* point)
    {
        point[Arguments.Time] = T.MultiplyAdd(Length, fraction, Start);
        nint states = shape.States;
        T* source = start + Arguments.FirstState,
            target = point + Arguments.FirstState;
        var inputs = scheme.Inputs[stage];
        if (inputs.Length == 0)
            Vectors.Copy(target, source, states);
        foreach (var (earlier, factor) in inputs)
        {
            T scaled = step * T.Broadcast(factor);
            T* rate = rates[earlier];
            for (nint i = 0; i < states; i++)
                target[i] = T.MultiplyAdd(scaled, rate[i], source[i]);
            source = target;
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Finish(T to, T step, T* point, T* integrals)
    {
        point[Arguments.Time] = T.MultiplyAdd(Length, to, Start);
        double[] weights = scheme.Weights;
        for (nint i = 0, states = shape.States, rows = shape.Rows; i < rows; i++)
        {
            T sum = default;
            T* rate = rates.First + i;
            foreach (double weight in weights)
            {
                T.Accumulate(ref sum, T.Broadcast(weight), *rate);
                rate += rows;
            }

            T* target = i < states ? point + Arguments.FirstState + i : integrals + (i - states);
            *target = T.MultiplyAdd(step, sum, *target);
        }
    }
}
