using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// A shot by Radau IIA. Its derivatives follow from the implicit function theorem, with the factors of each step's matrix.
/// </summary>
internal sealed unsafe class RadauShot<T> : ImplicitShot<T>
    where T : unmanaged, ILanes<T>
{
    private readonly RadauShotShape shape;
    private readonly RadauScheme scheme;
    private readonly List<SparseLu<T>> factors = [];
    private readonly int size;

    /// <summary>The length of a step's record: its values, then its unknowns.</summary>
    private readonly int recordLength;

    /// <summary>The rows that one point has in the sweeps: its equations, then its integrands or the other directions.</summary>
    private readonly int pointRows;
    private readonly Quad<T>* side;
    private readonly Quad<T>* scratch;
    private readonly Quad<T>* row;
    private T* records;
    private Quad<T>* tangents;

    public RadauShot(RadauShotShape shape, Workspace<T> workspace)
        : base(shape, workspace)
    {
        this.shape = shape;
        scheme = (RadauScheme)shape.Scheme;
        Equations = new RadauStep<T>(shape, Model, workspace);
        size = Equations.Size;
        recordLength = Equations.ValueCount + Equations.Size;
        pointRows = shape.Unknowns + Math.Max(shape.Integrals, shape.Others);
        side = workspace.Arena.Allocate<Quad<T>>(size);
        scratch = workspace.Arena.Allocate<Quad<T>>(size);
        row = workspace.Arena.Allocate<Quad<T>>(pointRows);
    }

    public RadauStep<T> Equations { get; }

    protected override bool StepsNeedDerivatives => true;

    public override void Step(double from, double to, T* point, T* integrals) => Equations.Take(from, to, point, integrals);

    public override bool TryInterpolate(T* states)
    {
        Equations.Interpolate(states);
        return true;
    }

    protected override void Reserve(int steps)
    {
        records = Workspace.Allocate((long)steps * recordLength);
        tangents = Workspace.Arena.Allocate<Quad<T>>((long)steps * size);
        while (factors.Count < steps)
            factors.Add(new(shape.Matrix, Workspace.Arena));
    }

    [MethodImpl(Jit.Hot)]
    protected override void Record(int index, double from, double to, T* point, T* integrals)
    {
        T* record = RecordOf(index);
        Equations.Take(from, to, point, integrals, record, factors[index]);
        Vectors.Copy(record + Equations.ValueCount, Equations.Unknowns, size);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Adjoint(Mesh mesh, T* costate)
    {
        nint states = shape.States,
            unknowns = shape.Unknowns;
        T* multipliers = (T*)side,
            weights = (T*)row;
        for (int index = mesh.Steps - 1; index >= 0; index--)
        {
            double from = mesh.Start(index),
                width = mesh.Ends[index] - from;
            T step = Length * T.Broadcast(width);
            T* record = RecordOf(index);
            for (int j = 0; j < scheme.Stages; j++)
            {
                WeighIntegrands(j, step, costate, weights);
                shape.IntegrandPullback.Multiply(record + j * shape.PointValues, weights + unknowns, multipliers + j * unknowns);
            }

            Vectors.AddScaled(multipliers + size - unknowns, T.Broadcast(1), costate, states);
            factors[index].CancelTransposed(multipliers, (T*)scratch);
            Vectors.Clear(costate, states);
            for (int j = 0; j < scheme.Stages; j++)
            {
                double fraction = from + scheme.Nodes[j] * width;
                T* jacobian = record + j * shape.PointValues;
                Vectors.Copy(weights, multipliers + j * unknowns, unknowns);
                WeighIntegrands(j, step, costate, weights);
                Model.Hessian(
                    fraction,
                    Equations.Locate(fraction, record + Equations.ValueCount + j * unknowns),
                    weights,
                    jacobian,
                    jacobian + shape.Point.JacobianLength
                );
                Vectors.AddScaled(costate, StartSlope(j, step), weights, states);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    protected override void Tangent(Mesh mesh, int block, Quad<T>* tangent)
    {
        nint states = shape.States,
            unknowns = shape.Unknowns,
            integrals = shape.Integrals;
        for (int index = 0; index < mesh.Steps; index++)
        {
            T step = Length * T.Broadcast(mesh.Ends[index] - mesh.Start(index));
            T* record = RecordOf(index);
            var change = tangents + (nint)index * size;
            for (int j = 0; j < scheme.Stages; j++)
            {
                Quad.Scale(row, StartSlope(j, step), tangent, states);
                Vectors.Clear(row + states, unknowns + integrals - states);
                shape.OtherSlopes.AddTo(block, record + j * shape.PointValues, row);
                Vectors.Copy(change + j * unknowns, row, unknowns);
                Quad.Combine(tangent + states, tangent + states, step * T.Broadcast(scheme.Weights[j]), row + unknowns, integrals);
            }

            factors[index].Cancel(change, scratch);
            for (int j = 0; j < scheme.Stages && integrals > 0; j++)
            {
                shape.IntegrandSlopes.Multiply(record + j * shape.PointValues, change + j * unknowns, row);
                Quad.Combine(tangent + states, tangent + states, step * T.Broadcast(scheme.Weights[j]), row, integrals);
            }

            Vectors.Copy(tangent, change + size - unknowns, states);
        }
    }

    [MethodImpl(Jit.Hot)]
    protected override void SecondAdjoint(Mesh mesh, int block, Quad<T>* gradient)
    {
        nint states = shape.States,
            unknowns = shape.Unknowns,
            others = shape.Others;
        T one = T.Broadcast(1);
        for (int index = mesh.Steps - 1; index >= 0; index--)
        {
            T step = Length * T.Broadcast(mesh.Ends[index] - mesh.Start(index));
            T* record = RecordOf(index);
            for (int j = 0; j < scheme.Stages; j++)
            {
                shape.Curvatures.Multiply(record + j * shape.PointValues, tangents + (nint)index * size + j * unknowns, row);
                shape.OtherCurvatures.AddTo(block, record + j * shape.PointValues, row);
                Vectors.Copy(side + j * unknowns, row, unknowns);
                Quad.Combine(gradient + states, gradient + states, one, row + unknowns, others);
            }

            Quad.Combine(side + size - unknowns, side + size - unknowns, one, gradient, states);
            factors[index].CancelTransposed(side, scratch);
            Vectors.Clear(gradient, states);
            for (int j = 0; j < scheme.Stages; j++)
            {
                shape.OtherPullback.Multiply(record + j * shape.PointValues, side + j * unknowns, row);
                Quad.Combine(gradient + states, gradient + states, one, row, others);
                Quad.Combine(gradient, gradient, StartSlope(j, step), side + j * unknowns, states);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private T* RecordOf(int index) => records + (nint)index * recordLength;

    /// <summary>The derivative of a point's differential equations by the states at the start of the step.</summary>
    [MethodImpl(Jit.Inline)]
    private T StartSlope(int point, T step) => T.Broadcast(-scheme.Slopes[point][0]) / step;

    [MethodImpl(Jit.Inline)]
    private void WeighIntegrands(int point, T step, T* costate, T* weights)
    {
        for (nint i = 0; i < shape.Integrals; i++)
            weights[shape.Unknowns + i] = step * T.Broadcast(scheme.Weights[point]) * costate[shape.States + i];
    }
}
