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

/// <summary>Factored blocks that can multiply by their Schur complement without forming it.</summary>
internal unsafe interface ISchurProducts<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Adds a group's complement times a vector to the sums.</summary>
    void AddProduct(in Group<T> group, double* vector);
}

/// <summary>The mean of the scenarios' blocks, factored whole, so that it can solve with its own Schur complement.</summary>
internal unsafe interface IMeanBlock
{
    /// <summary>Takes the mean of the blocks as they are factored.</summary>
    void Average(double dualRegularization);

    /// <summary>Factors with a further shift, and returns whether the inertia is that of a minimum.</summary>
    bool Factor(double regularization);

    /// <summary>Both vectors hold the shared variables only.</summary>
    void Solve(double* residual, double* solution);
}

/// <summary>
/// Solves with the Schur complement by preconditioned conjugate gradients, without forming it. Each iteration costs one
/// back-solve in every scenario and one sum of a vector.
/// </summary>
/// <remarks>
/// The preconditioner is the exact Schur complement of the scenarios' mean block. So it holds the barrier's ill-conditioning, and the
/// iterations only make up for how the scenarios differ. They differ in few directions, the same for every right side. So a solve begins
/// with the best point along the directions that the factorization has met, and keeps its own conjugate to them.
/// </remarks>
internal sealed unsafe class ImplicitSchur<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly IMeanBlock mean;
    private readonly int size;
    private readonly int maxDirections;

    /// <summary>Conjugate directions of unit curvature, and the complement times each.</summary>
    private readonly Slabs<double> directions;
    private readonly Slabs<double> products;
    private readonly double* residual;
    private readonly double* probe;
    private readonly Pass<T> multiply;
    private int count;
    private int kept;

    /// <param name="size">The number of shared variables.</param>
    /// <param name="maxDirections">The most iterations of a factorization and one solve together.</param>
    /// <param name="blocks">The scenarios' blocks.</param>
    /// <param name="mean">Their mean.</param>
    /// <param name="team">Runs the passes.</param>
    /// <param name="arena">Holds the memory.</param>
    public ImplicitSchur(int size, int maxDirections, ISchurProducts<T> blocks, IMeanBlock mean, Team<T> team, Arena arena)
    {
        this.team = team;
        this.mean = mean;
        this.size = size;
        this.maxDirections = maxDirections;
        directions = arena.Slabs<double>(maxDirections + 1, size);
        products = arena.Slabs<double>(maxDirections, size);
        residual = arena.Allocate<double>(size);
        probe = arena.Allocate<double>(size);
        multiply = (in group) => blocks.AddProduct(group, directions[count]);
    }

    /// <summary>
    /// Makes the preconditioner for the blocks as they are factored, and solves for an irregular right side, which meets any negative
    /// curvature.
    /// </summary>
    public Definiteness Factor(double dualRegularization)
    {
        kept = 0;
        mean.Average(dualRegularization);
        for (double regularization = 0; !mean.Factor(regularization); )
            if ((regularization = InertiaCorrection.After(regularization, 0)) > Tuning.Kkt.MaxRegularization)
                return Definiteness.Unknown;

        for (int i = 0; i < size; i++)
            probe[i] = Math.Sin(1.0 + (double)i * i);
        var found = Solve(probe, Tuning.Kkt.WantedResidual);
        kept = count;
        return found;
    }

    /// <summary>Replaces a right side by its solution.</summary>
    /// <param name="side">The right side.</param>
    /// <param name="reduction">
    /// Of the residual in the preconditioner's norm, which damped equality rows hardly enter. Iterative refinement takes it further.
    /// </param>
    [MethodImpl(Jit.Hot)]
    public Definiteness Solve(double* side, double reduction)
    {
        count = kept;
        Vectors.Copy(residual, side, size);
        Vectors.Clear(side, size);
        double first = Precondition();
        for (int j = 0; j < kept; j++)
            StepAlong(j, side);
        for (double left = kept == 0 ? first : Precondition(); !(Math.Abs(left) <= reduction * reduction * first); left = Precondition())
        {
            if (count == maxDirections || !(left > 0))
                return Definiteness.Unknown;
            if (!AddDirection())
                return Definiteness.Indefinite;
            StepAlong(count++, side);
        }

        return Definiteness.Positive;
    }

    /// <summary>Makes the next direction of the residual, and returns the residual's square in the preconditioner's norm.</summary>
    [MethodImpl(Jit.Hot)]
    private double Precondition()
    {
        mean.Solve(residual, directions[count]);
        return Dot(residual, directions[count]);
    }

    /// <summary>Makes the next direction conjugate to all before it, and returns whether its curvature is positive.</summary>
    [MethodImpl(Jit.Hot)]
    private bool AddDirection()
    {
        double* direction = directions[count],
            product = products[count];
        for (int j = 0; j < count; j++)
            AddScaled(direction, -Dot(products[j], direction), directions[j]);
        team.Run(multiply, size);
        team.Sums.CopyTo(new Span<double>(product, size));
        double curvature = Dot(direction, product),
            scale = 1 / Math.Sqrt(curvature);
        for (int i = 0; i < size; i++)
        {
            direction[i] *= scale;
            product[i] *= scale;
        }

        return curvature > 0;
    }

    [MethodImpl(Jit.Hot)]
    private void StepAlong(int direction, double* solution)
    {
        double length = Dot(directions[direction], residual);
        AddScaled(solution, length, directions[direction]);
        AddScaled(residual, -length, products[direction]);
    }

    [MethodImpl(Jit.Inline)]
    private double Dot(double* left, double* right) => Lanes1.Sum(Vectors.Dot(default, (Lanes1*)left, (Lanes1*)right, size));

    [MethodImpl(Jit.Inline)]
    private void AddScaled(double* target, double factor, double* source) =>
        Vectors.AddScaled((Lanes1*)target, new(factor), (Lanes1*)source, size);
}
