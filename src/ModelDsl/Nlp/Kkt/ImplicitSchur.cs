using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>What conjugate gradients found of a matrix.</summary>
internal enum Definiteness
{
    Positive,
    Indefinite,

    /// <summary>They did not converge.</summary>
    Unknown,
}

/// <summary>
/// Solves with the Schur complement by preconditioned conjugate gradients, without forming it. Each iteration costs one
/// back-solve in every scenario and one sum of a vector.
/// </summary>
/// <remarks>
/// The preconditioner is the exact Schur complement of the scenarios' mean block, applied by a sparse factorization of that whole
/// block. So it holds the barrier's ill-conditioning, and the iterations only make up for how the scenarios differ.
/// </remarks>
internal sealed unsafe class ImplicitSchur<T>
    where T : unmanaged, ILanes<T>
{
    private const int MaxIterations = 400;

    /// <summary>
    /// Of the residual in the preconditioner's norm, which damped equality rows hardly enter. Iterative refinement takes it further.
    /// </summary>
    private const double Reduction = 1e-10;

    private readonly Team<T> team;
    private readonly BlockLayout layout;
    private readonly SparseFactors<T> blocks;
    private readonly SparseLdl mean;
    private readonly double* values;
    private readonly Lanes1* factors;
    private readonly double* whole;
    private readonly double[] residual;
    private readonly double[] direction;
    private readonly double[] probe;
    private readonly Pass<T> sumValues;
    private readonly Pass<T> multiply;

    public ImplicitSchur(Team<T> team, BlockLayout layout, SparseFactors<T> blocks, Arena arena)
    {
        this.team = team;
        this.layout = layout;
        this.blocks = blocks;
        mean = new(layout.Variables + layout.Rows, blocks.Entries);
        values = arena.Allocate<double>(blocks.ValueCount);
        factors = arena.Allocate<Lanes1>(mean.Length);
        whole = arena.Allocate<double>(2 * mean.Size);
        residual = new double[layout.Shared];
        direction = new double[layout.Shared];
        probe = new double[layout.Shared];
        sumValues = SumValues;
        multiply = (in group) => blocks.AddProduct(group, direction);
        team.Reserve(blocks.ValueCount);
    }

    /// <summary>Over all solves.</summary>
    public long Iterations { get; private set; }

    /// <summary>
    /// Makes the preconditioner for the blocks as they are factored, and solves for an irregular right side, which meets any negative
    /// curvature.
    /// </summary>
    public Definiteness Factor(double dualRegularization)
    {
        team.Run(sumValues, blocks.ValueCount);
        for (int i = 0; i < blocks.ValueCount; i++)
            values[i] = IsRow(i) ? team.Scenarios / team.Sums[i] : team.Sums[i] / team.Scenarios;
        for (
            double regularization = 0;
            Lanes1.Sum(mean.Factor((Lanes1*)values, layout.FirstShared, dualRegularization, factors, (Lanes1*)whole)) != layout.Rows;

        )
        {
            if ((regularization = InertiaCorrection.After(regularization, 0)) > Tuning.Kkt.MaxRegularization)
                return Definiteness.Unknown;
            for (int i = 1; i <= layout.Variables; i++)
                values[blocks.FirstRowValue - i] += regularization;
        }

        for (int i = 0; i < probe.Length; i++)
            probe[i] = Math.Sin(1.0 + (double)i * i);
        return Solve(probe);
    }

    /// <summary>Replaces a right side by its solution.</summary>
    [MethodImpl(Jit.Hot)]
    public Definiteness Solve(Span<double> side)
    {
        var preconditioned = new Span<double>(whole + mean.Size - side.Length, side.Length);
        side.CopyTo(residual);
        side.Clear();
        Array.Clear(direction);
        double first = 0,
            before = 1;
        for (int iteration = 0; iteration < MaxIterations; iteration++, Iterations++)
        {
            new Span<double>(whole, mean.Size).Clear();
            residual.CopyTo(preconditioned);
            mean.Solve(factors, (Lanes1*)whole, (Lanes1*)whole + mean.Size);
            double size = Dot(residual, preconditioned);
            if (size <= Reduction * Reduction * (first = iteration == 0 ? size : first))
                return Definiteness.Positive;
            for (int i = 0; i < side.Length; i++)
                direction[i] = preconditioned[i] + size / before * direction[i];
            team.Run(multiply, side.Length);
            var product = team.Sums;
            double length = (before = size) / Dot(direction, product);
            if (!(length > 0))
                return Definiteness.Indefinite;
            for (int i = 0; i < side.Length; i++)
            {
                side[i] = side[i] + length * direction[i];
                residual[i] = residual[i] - length * product[i];
            }
        }

        return Definiteness.Unknown;
    }

    [MethodImpl(Jit.Hot)]
    private static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        double sum = 0;
        for (int i = 0; i < left.Length; i++)
            sum += left[i] * right[i];
        return sum;
    }

    private bool IsRow(int value) => value >= blocks.FirstRowValue && value < blocks.FirstRowValue + layout.Rows;

    /// <summary>A row enters the Schur complement by the inverse of its diagonal, so that is what is averaged.</summary>
    [MethodImpl(Jit.Hot)]
    private void SumValues(in Group<T> group)
    {
        T* own = blocks.Values[group.Index];
        for (int i = 0; i < blocks.ValueCount; i++)
            group.Add(i, IsRow(i) ? T.Broadcast(1) / own[i] : own[i]);
    }
}
