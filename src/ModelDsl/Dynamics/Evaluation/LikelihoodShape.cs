using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// weight * the cost of a measurement under a <see cref="NoiseLaw"/>. The weight, the measured value and the reference deviation are in
/// the spare arguments. A lane without weight gives zero even where the quantity is NaN.
/// </summary>
internal sealed unsafe class LikelihoodShape : FunctionShape
{
    private readonly NoiseLaw law;

    /// <summary>Its first row is the measured quantity, and the deviation is a sum of its rows.</summary>
    private readonly PointShape point;

    /// <summary>The factor of each row in that sum.</summary>
    private readonly double[] factors;

    /// <summary>For each entry of the point's Jacobian, the index of its column in this one.</summary>
    private readonly int[] places;

    public LikelihoodShape(Arguments arguments, int quantity, NoiseLaw law)
    {
        this.law = law;
        var parts = law.Deviation?.Parts ?? [];
        int[] quantities = [.. parts.Select(part => part.Sample.Quantity).Prepend(quantity).Distinct()];
        factors = [.. quantities.Select(row => parts.Where(part => part.Sample.Quantity == row).Sum(part => part.Factor))];
        point = new(arguments, equations: false, quantities);
        int[] columns = [.. point.Jacobian.Select(entry => entry.Column).Distinct()];
        places = [.. point.Jacobian.Select(entry => Array.IndexOf(columns, entry.Column))];

        Rows = 1;
        Reads = [.. point.Reads, arguments.Spare, arguments.Spare + 1, arguments.Spare + 2];
        Jacobian = [.. columns.Select((column, index) => new Entry(0, column, index))];
        JacobianLength = columns.Length;
        var pairs = columns.SelectMany((first, i) => columns.Take(i + 1).Select(second => (first, second)));
        Hessian = [.. point.Hessian, .. pairs.Select((pair, i) => new Entry(pair.first, pair.second, point.HessianLength + i))];
        HessianLength = point.HessianLength + columns.Length * (columns.Length + 1) / 2;
    }

    public override Function<T> Create<T>(Workspace<T> workspace) => new Likelihood<T>(this, workspace);

    private sealed class Likelihood<T>(LikelihoodShape shape, Workspace<T> workspace) : Function<T>
        where T : unmanaged, ILanes<T>
    {
        private readonly Function<T> inner = shape.point.Create(workspace);
        private readonly T* data = workspace.Values + workspace.Arguments.Spare;
        private readonly T* rows = workspace.Allocate(shape.point.Rows);
        private readonly T* rowWeights = workspace.Allocate(shape.point.Rows);
        private readonly T* rowSlopes = workspace.Allocate(shape.point.JacobianLength);
        private readonly T* slopesOfY = workspace.Allocate(shape.JacobianLength);
        private readonly T* slopesOfS = workspace.Allocate(shape.JacobianLength);
        private T byY,
            byS,
            byYY,
            byYS,
            bySS;

        public override void SetParameters() => inner.SetParameters();

        [MethodImpl(Jit.Hot)]
        public override void Evaluate(Mesh mesh, T* values)
        {
            inner.Evaluate(mesh, rows);
            T deviation = shape.law.Deviation is { } form ? T.Broadcast(form.Constant) : data[2];
            for (int row = 0; row < shape.factors.Length; row++)
                deviation = T.MultiplyAdd(T.Broadcast(shape.factors[row]), rows[row], deviation);
            for (int lane = 0; lane < T.Count; lane++)
            {
                double weight = Lane.Get(data[0], lane);
                var cost =
                    weight > 0
                        ? shape.law.Cost(
                            Lane.Get(rows[0], lane),
                            Lane.Get(deviation, lane),
                            Lane.Get(data[1], lane),
                            Lane.Get(data[2], lane),
                            workspace.IsGaussNewton
                        )
                        : default;
                Lane.At(ref *values, lane) = weight * cost.Value;
                Lane.At(ref byY, lane) = weight * cost.ByY;
                Lane.At(ref byS, lane) = weight * cost.ByS;
                Lane.At(ref byYY, lane) = weight * cost.ByYY;
                Lane.At(ref byYS, lane) = weight * cost.ByYS;
                Lane.At(ref bySS, lane) = weight * cost.BySS;
            }
        }

        [MethodImpl(Jit.Hot)]
        public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
        {
            // The weights of the rows' own Hessians are the slopes of the cost, so the values come first.
            Evaluate(mesh, values);
            bool isExact = weights != null && !workspace.IsGaussNewton;
            for (int row = 0; row < shape.factors.Length && isExact; row++)
                rowWeights[row] = *weights * T.MultiplyAdd(T.Broadcast(shape.factors[row]), byS, row == 0 ? byY : default);
            inner.Differentiate(mesh, isExact ? rowWeights : null, rows, rowSlopes, hessian);

            T counts = T.LessThan(default, data[0]);
            GatherSlopes(counts);
            for (int i = 0; i < shape.JacobianLength; i++)
                jacobian[i] = byY * slopesOfY[i] + byS * slopesOfS[i];
            if (weights == null)
                return;
            for (int i = 0; i < shape.point.HessianLength; i++, hessian++)
                *hessian = isExact ? *hessian & counts : default;
            for (int i = 0; i < shape.JacobianLength; i++)
            {
                T withY = *weights * (byYY * slopesOfY[i] + byYS * slopesOfS[i]),
                    withS = *weights * (byYS * slopesOfY[i] + bySS * slopesOfS[i]);
                for (int j = 0; j <= i; j++)
                    *hessian++ = withY * slopesOfY[j] + withS * slopesOfS[j];
            }
        }

        [MethodImpl(Jit.Hot)]
        private void GatherSlopes(T counts)
        {
            Vectors.Clear(slopesOfY, shape.JacobianLength);
            Vectors.Clear(slopesOfS, shape.JacobianLength);
            var entries = shape.point.Jacobian;
            for (int i = 0; i < entries.Length; i++)
            {
                T slope = rowSlopes[entries[i].Index] & counts;
                if (entries[i].Row == 0)
                    slopesOfY[shape.places[i]] += slope;
                slopesOfS[shape.places[i]] += T.Broadcast(shape.factors[entries[i].Row]) * slope;
            }
        }
    }
}
