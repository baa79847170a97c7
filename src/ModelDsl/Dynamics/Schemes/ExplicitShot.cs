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

    /// <summary>The length of a stage's record: its point, its Jacobian and its Hessian.</summary>
    private readonly int recordLength;
    private readonly T* stagePoint;
    private readonly T* stageWeights;

    /// <summary>For each stage of the current step: its rates going forwards, its pullback going backwards.</summary>
    private readonly Matrix<T> stageValues;
    private readonly Quad<T>* stageColumns;
    private T* records;

    /// <summary>For each recorded stage, the tangents of its states and then of its weights.</summary>
    private Quad<T>* tangents;

    public ExplicitShot(ExplicitShotShape shape, Workspace<T> workspace)
        : base(shape, workspace)
    {
        this.shape = shape;
        scheme = (ExplicitScheme)shape.Scheme;
        recordLength = PointLength + shape.Point.JacobianLength + shape.Point.HessianLength;
        stagePoint = workspace.Allocate(PointLength);
        stageWeights = workspace.Allocate(shape.Rows);
        stageValues = new(workspace.Allocate(scheme.Stages * shape.Rows), shape.Rows);
        stageColumns = workspace.Arena.Allocate<Quad<T>>(scheme.Stages * shape.Rows);
    }

    [MethodImpl(Jit.Hot)]
    public override void Step(double from, double to, T* point, T* integrals)
    {
        T step = Length * T.Broadcast(to - from);
        double[] nodes = scheme.Nodes;
        for (int stage = 0; stage < nodes.Length; stage++)
        {
            double fraction = from + nodes[stage] * (to - from);
            Locate(stage, fraction, step, point, stagePoint);
            Model.Values(fraction, stagePoint, stageValues[stage]);
        }

        Finish(to, step, point, integrals);
    }

    protected override void Reserve(int steps)
    {
        records = Workspace.Allocate((long)steps * scheme.Stages * recordLength);
        tangents = Workspace.Arena.Allocate<Quad<T>>(2L * steps * scheme.Stages * shape.Coupled);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Record(int index, double from, double to, T* point, T* integrals)
    {
        T step = Length * T.Broadcast(to - from);
        double[] nodes = scheme.Nodes;
        T* record = records + (nint)index * nodes.Length * recordLength;
        for (int stage = 0; stage < nodes.Length; stage++, record += recordLength)
        {
            double fraction = from + nodes[stage] * (to - from);
            Locate(stage, fraction, step, point, record);
            Model.Jacobian(fraction, record, stageValues[stage], record + PointLength);
        }

        Finish(to, step, point, integrals);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Adjoint(Mesh mesh, T* costate)
    {
        nint states = shape.Coupled,
            rows = shape.Rows;
        double[] nodes = scheme.Nodes;
        T* record = records + (nint)mesh.Steps * nodes.Length * recordLength,
            weights = stageWeights;
        for (int index = mesh.Steps - 1; index >= 0; index--)
        {
            double from = mesh.Start(index),
                width = mesh.Ends[index] - from;
            T step = Length * T.Broadcast(width);
            for (int stage = nodes.Length - 1; stage >= 0; stage--)
            {
                record -= recordLength;
                T* jacobian = record + PointLength;
                T weight = step * T.Broadcast(scheme.Weights[stage]);
                for (nint i = 0; i < rows; i++)
                    weights[i] = weight * costate[i];
                foreach (var (later, factor) in scheme.Uses[stage])
                    Vectors.AddScaled(weights, step * T.Broadcast(factor), stageValues[later], states);
                shape.Pullback.Multiply(jacobian, weights, stageValues[stage]);
                Model.Hessian(from + nodes[stage] * width, record, weights, jacobian, jacobian + shape.Point.JacobianLength);
            }

            for (nint i = 0; i < states; i++)
            {
                T sum = costate[i];
                for (nint stage = 0; stage < nodes.Length; stage++)
                    sum += stageValues[stage][i];
                costate[i] = sum;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    protected override void Tangent(Mesh mesh, int block, Quad<T>* tangent)
    {
        nint states = shape.Coupled,
            rows = shape.Rows;
        var weights = scheme.Weights;
        var inputs = scheme.Inputs;
        var slopes = shape.StateSlopes;
        var others = shape.OtherSlopes[block];
        T* jacobian = records + PointLength;
        Quad<T>* at = tangents,
            rates = stageColumns;
        for (int index = 0; index < mesh.Steps; index++)
        {
            T step = Length * T.Broadcast(mesh.Ends[index] - mesh.Start(index));
            for (int stage = 0; stage < weights.Length; stage++, jacobian += recordLength, at += 2 * states)
            {
                for (nint i = 0; i < states; i++)
                {
                    var sum = tangent[i];
                    foreach (ref readonly var term in inputs[stage].AsSpan())
                        sum.Add(step * T.Broadcast(term.Factor), rates[term.Stage * rows + i]);
                    at[i] = sum;
                }

                slopes.Multiply(jacobian, at, rates + stage * rows);
                UnitColumns.Add(others, jacobian, rates + stage * rows);
            }

            for (nint i = 0; i < rows; i++)
            {
                var sum = tangent[i];
                for (int stage = 0; stage < weights.Length; stage++)
                    sum.Add(step * T.Broadcast(weights[stage]), rates[stage * rows + i]);
                tangent[i] = sum;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    protected override void SecondAdjoint(Mesh mesh, int block, Quad<T>* gradient)
    {
        nint states = shape.Coupled;
        var weights = scheme.Weights;
        var uses = scheme.Uses;
        var statePullback = shape.StatePullback;
        var otherPullback = shape.OtherPullback;
        var stateCurvatures = shape.StateCurvatures[block];
        var otherCurvatures = shape.OtherCurvatures[block];
        T* values = records + (nint)mesh.Steps * weights.Length * recordLength + PointLength;
        Quad<T>* at = tangents + 2 * states * mesh.Steps * weights.Length,
            pulled = stageColumns,
            others = gradient + shape.States;
        for (int index = mesh.Steps - 1; index >= 0; index--)
        {
            T step = Length * T.Broadcast(mesh.Ends[index] - mesh.Start(index));
            for (int stage = weights.Length - 1; stage >= 0; stage--)
            {
                values -= recordLength;
                at -= 2 * states;
                for (nint i = 0; i < states; i++)
                {
                    var sum = gradient[i];
                    sum.Scale(step * T.Broadcast(weights[stage]));
                    foreach (ref readonly var term in uses[stage].AsSpan())
                        sum.Add(step * T.Broadcast(term.Factor), pulled[term.Stage * states + i]);
                    at[states + i] = sum;
                }

                statePullback.Multiply(values, at, pulled + stage * states);
                otherPullback.Multiply(values, at, others, adds: true);
                UnitColumns.Add(stateCurvatures, values, pulled + stage * states);
                UnitColumns.Add(otherCurvatures, values, gradient);
            }

            for (nint i = 0; i < states; i++)
            {
                var sum = gradient[i];
                for (nint stage = 0; stage < weights.Length; stage++)
                    sum.Add(T.Broadcast(1), pulled[stage * states + i]);
                gradient[i] = sum;
            }
        }
    }

    /// <summary>Sets the point of a stage.</summary>
    [MethodImpl(Jit.Inline)]
    private void Locate(int stage, double fraction, T step, T* start, T* point)
    {
        point[Arguments.Time] = T.MultiplyAdd(Length, T.Broadcast(fraction), Start);
        var inputs = scheme.Inputs[stage];
        for (nint i = 0, states = shape.States; i < states; i++)
        {
            T sum = start[Arguments.FirstState + i];
            foreach (var (earlier, factor) in inputs)
                sum = T.MultiplyAdd(step * T.Broadcast(factor), stageValues[earlier][i], sum);
            point[Arguments.FirstState + i] = sum;
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Finish(double to, T step, T* point, T* integrals)
    {
        point[Arguments.Time] = T.MultiplyAdd(Length, T.Broadcast(to), Start);
        double[] weights = scheme.Weights;
        for (nint i = 0, states = shape.States, rows = shape.Rows; i < rows; i++)
        {
            T sum = default;
            for (int stage = 0; stage < weights.Length; stage++)
                sum = T.MultiplyAdd(T.Broadcast(weights[stage]), stageValues[stage][i], sum);
            T* target = i < states ? point + Arguments.FirstState + i : integrals + (i - states);
            *target = T.MultiplyAdd(step, sum, *target);
        }
    }
}
