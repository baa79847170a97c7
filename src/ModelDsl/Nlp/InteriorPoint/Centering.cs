using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// Looks ahead along a Newton direction at the complementarity products, distance * multiplier, and bends it to keep them even.
/// </summary>
/// <remarks>
/// Among thousands of scenarios some bound is always in the way of a plain step, which then gets shorter as the scenarios grow in number.
/// Each correction here costs one back-solve with the factors that are there.
/// </remarks>
internal sealed unsafe class Centering<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The shares of a correction that are compared.</summary>
    private static readonly double[] Weights = [1, 0.6, 0.3, 0.1];

    private readonly NewtonStep<T> newton;
    private readonly Iterate<T> iterate;
    private readonly Team<T> team;
    private readonly Bound[] bounds;

    /// <summary>
    /// For each bound: the growth of its distance along the direction before a correction, and the correction of its target.
    /// </summary>
    private readonly Slabs<T> growths;
    private readonly Slabs<T> corrections;
    private readonly Pass<T> probe;
    private readonly Pass<T> propose;
    private readonly Pass<T> compare;
    private readonly Pass<T> withdraw;
    private (double Primal, double Dual) reach;
    private double share;

    public Centering(NewtonStep<T> newton, Iterate<T> iterate, Arena arena)
    {
        this.newton = newton;
        this.iterate = iterate;
        team = iterate.Team;
        bounds = iterate.Form.Bounds;
        growths = arena.Slabs<T>(team.Groups, bounds.Length);
        corrections = arena.Slabs<T>(team.Groups, bounds.Length);
        probe = Probe;
        propose = Propose;
        compare = Compare;
        withdraw = Withdraw;
    }

    /// <summary>
    /// After a draft for no barrier, returns the mean product at the end of the longest step along it. It also shifts each target by the
    /// second-order term that the draft leaves out of its product: the corrector of Mehrotra (1992).
    /// </summary>
    public double Probe()
    {
        reach = (newton.LongestLength, newton.DualLength);
        team.Run(probe, sums: 1);
        return team.Sums[0] / team.Scenarios / bounds.Length;
    }

    /// <summary>
    /// Aims at a longer step, and moves the targets of the products that would be far off at its end (Gondzio 1996). Of that correction it
    /// keeps the share that gives the longest step (Colombo and Gondzio 2008). Returns whether another is worth trying.
    /// </summary>
    public bool Correct(out bool isSolved)
    {
        double primal = newton.LongestLength,
            dual = newton.DualLength;
        isSolved = true;
        if (Math.Min(primal, dual) > Tuning.Probing.LongStep)
            return false;
        reach = (Aim(primal), Aim(dual));
        team.Run(propose);
        if (!(isSolved = newton.Retarget(newton.Barrier, isShifted: true)))
            return false;

        team.Run(compare, maxima: 2 * Weights.Length);
        double best = Tuning.Probing.Gain * primal * dual,
            weight = 0;
        for (int i = 0; i < Weights.Length; i++)
        {
            double product = newton.LengthFor(team.Maxima[2 * i]) * newton.LengthFor(team.Maxima[2 * i + 1]);
            if (product > best)
                (best, weight) = (product, Weights[i]);
        }
        if (weight == 1)
            return true;
        share = 1 - weight;
        team.Run(withdraw);
        isSolved = newton.Retarget(newton.Barrier, isShifted: true);
        return isSolved && weight > 0;
    }

    private static double Aim(double length) => Math.Min(1, Tuning.Probing.AimFactor * length + Tuning.Probing.AimIncrease);

    [MethodImpl(Jit.Hot)]
    private void Probe(in Group<T> group)
    {
        int g = group.Index;
        T* x = iterate.Primals[g],
            z = iterate.BoundMultipliers[g],
            step = newton.System.Solution[g],
            shifts = newton.TargetShifts[g];
        T ahead = default,
            one = T.Broadcast(1);
        for (int j = 0; j < bounds.Length; j++)
        {
            T distance = bounds[j].Distance(x),
                product = z[j] * distance,
                growth = T.Broadcast(bounds[j].Sign) * step[bounds[j].Index] / distance;
            shifts[j] = product * growth * (one + growth);
            ahead += product * (one + T.Broadcast(reach.Primal) * growth) * (one - T.Broadcast(reach.Dual) * (one + growth));
        }
        group.Add(0, ahead);
    }

    [MethodImpl(Jit.Hot)]
    private void Propose(in Group<T> group)
    {
        int g = group.Index;
        T* x = iterate.Primals[g],
            z = iterate.BoundMultipliers[g],
            step = newton.System.Solution[g],
            shifts = newton.TargetShifts[g];
        T one = T.Broadcast(1),
            least = T.Broadcast(newton.Barrier / Tuning.Probing.Band),
            most = T.Broadcast(Tuning.Probing.Band * newton.Barrier);
        for (int j = 0; j < bounds.Length; j++)
        {
            T distance = bounds[j].Distance(x),
                product = z[j] * distance,
                target = newton.Target(g, j);
            T growth = growths[g][j] = T.Broadcast(bounds[j].Sign) * step[bounds[j].Index] / distance;
            T ahead =
                product * (one + T.Broadcast(reach.Primal) * growth) * (one + T.Broadcast(reach.Dual) * (target / product - one - growth));
            corrections[g][j] = Vectors.Greater(Vectors.Lesser(Vectors.Greater(ahead, least), most) - ahead, -most);
            shifts[j] = target - T.Broadcast(newton.Barrier) + corrections[g][j];
        }
    }

    /// <summary>For each weight, the steepest relative fall of a distance and that of a multiplier.</summary>
    [MethodImpl(Jit.Hot)]
    private void Compare(in Group<T> group)
    {
        int g = group.Index;
        T* x = iterate.Primals[g],
            z = iterate.BoundMultipliers[g],
            step = newton.System.Solution[g];
        for (int i = 0; i < Weights.Length; i++)
        {
            T primalFall = default,
                dualFall = default,
                withdrawn = T.Broadcast(1 - Weights[i]);
            for (int j = 0; j < bounds.Length; j++)
            {
                T distance = bounds[j].Distance(x),
                    growth = T.Broadcast(bounds[j].Sign) * step[bounds[j].Index] / distance;
                growth -= withdrawn * (growth - growths[g][j]);
                primalFall = Vectors.Greater(primalFall, -growth);
                dualFall = Vectors.Greater(
                    dualFall,
                    T.Broadcast(1) + growth - (newton.Target(g, j) - withdrawn * corrections[g][j]) / (z[j] * distance)
                );
            }
            group.Raise(2 * i, primalFall);
            group.Raise(2 * i + 1, dualFall);
        }
    }

    private void Withdraw(in Group<T> group) =>
        Vectors.AddScaled(newton.TargetShifts[group.Index], T.Broadcast(-share), corrections[group.Index], bounds.Length);
}
