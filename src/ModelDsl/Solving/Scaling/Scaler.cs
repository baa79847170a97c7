using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// The one scaling rule. A variable's scale is its nominal value, or else its magnitude, or where that is zero what the derivatives tell.
/// The scales of the rows and the cost follow from those. No step of it compares with a number in the user's units.
/// </summary>
/// <param name="structure">The program's structure.</param>
/// <param name="program">In the user's units.</param>
/// <param name="team">Runs the passes.</param>
/// <param name="variables">The point.</param>
internal sealed unsafe class Scaler<T>(NlpStructure structure, TranscribedProgram<T> program, Team<T> team, Slabs<T> variables)
    where T : unmanaged, ILanes<T>
{
    /// <summary>How often the derivatives are taken again beside a guess at which they vanish.</summary>
    private const int MaxNudges = 2;

    private readonly ProblemSpec spec = structure.Spec;

    /// <summary>Completes the scales of a guess.</summary>
    /// <param name="ofGuess">What the guess tells by itself.</param>
    /// <param name="magnitudes">The point's, by slot. They may be larger where it comes from an earlier result.</param>
    public Scales Initial(Scales ofGuess, double[] magnitudes)
    {
        using var atGuess = new CostDerivatives<T>(program, team, variables);
        var probes = new ScaleProbes<T>(program, team, variables);
        var couplings = new Couplings(CouplingPattern.Of(structure));
        couplings.Add(atGuess, withRows: true);
        var propagation = new ScalePropagation(structure, couplings, ofGuess.Guessed!, magnitudes);
        Complete(propagation, probes, couplings);
        if (propagation.Assumed is var assumed && assumed.Any(scale => scale > 0))
            propagation.Multiply(assumed, probes.TellingMultiple(assumed, propagation.Found));

        double[] derived =
        [
            .. propagation.Found.Select((scale, slot) => slot >= spec.Model.PointLength && ofGuess.Guessed![slot] == 0 ? scale : 0),
        ];
        if (!spec.IsStatic && derived.Any(scale => scale > 0))
            propagation.Multiply(derived, probes.TameShare(couplings, derived, propagation.Found));
        propagation.RaiseWeak();
        foreach (var (slot, natural) in propagation.Dwarfed())
            if (probes.StaysLinear(couplings, slot, ScaleTuning.RaisedShare * natural))
                propagation.Raise(slot, ScaleTuning.RaisedShare * natural);

        double[] found = TieScales.Completed(spec, [.. propagation.Found]);
        double[] values = [.. ofGuess.Values.Select((_, group) => group < magnitudes.Length ? Scales.Round(found[group]) : 0)];
        atGuess.Functions = RowPattern.Of(structure).Functions;
        var scales = RowScales.Measure(new(values), structure, atGuess);
        if (scales.Values.Contains(0))
            scales = scales with
            {
                Values =
                [
                    .. scales.Values.Zip(probes.RowSizes(scales.Values), (scale, beside) => scale > 0 ? scale : Scales.Round(beside)),
                ],
            };
        return scales with { First = scales.Values };
    }

    /// <summary>The scales that the point suggests.</summary>
    /// <param name="scales">Those that led there.</param>
    /// <param name="magnitudes">The point's, by slot.</param>
    /// <param name="floor">The share of its first scale to which a variable's may shrink.</param>
    public Scales Revise(Scales scales, double[] magnitudes, double floor)
    {
        using var derivatives = new CostDerivatives<T>(program, team, variables) { Functions = RowPattern.Of(structure).Functions };
        var revised = Measure(scales, magnitudes, floor, derivatives);

        // A cost that has grown far steeper, as a logarithm does, shows that the small variables are not zeros.
        int cost = new ScaleGroups(spec).Cost;
        if (floor == 0 || revised.Values[cost] < ScaleTuning.Steeper * (scales.First ?? scales.Values)[cost])
            return revised;
        var shrunk = Measure(scales, magnitudes, floor: 0, derivatives);
        return ScaleTuning.Steeper * shrunk.Values[cost] < revised.Values[cost] ? shrunk : revised;
    }

    private Scales Measure(Scales scales, double[] magnitudes, double floor, CostDerivatives<T> derivatives)
    {
        double[] first = scales.First ?? scales.Values,
            values = [.. scales.Values];
        for (int slot = 0; slot < magnitudes.Length; slot++)
        {
            double magnitude = magnitudes[slot];
            if (!double.IsFinite(magnitude) || KeepsNominal(slot, magnitude))
                continue;
            bool isRefuted = Scales.NominalOf(spec, slot) is not null;
            values[slot] = Scales.Round(
                isRefuted || magnitude > floor * first[slot] ? magnitude : Math.Max(magnitude, Math.Min(first[slot], values[slot]))
            );
        }

        if (floor < 1)
            RaiseDwarfed(values, first, magnitudes);
        var revised = RowScales.Measure(scales with { Values = values }, structure, derivatives);
        for (int group = magnitudes.Length; floor == 1 && group < values.Length; group++)
            revised.Values[group] = Math.Max(revised.Values[group], Math.Min(first[group], scales.Values[group]));
        return revised;
    }

    /// <summary>
    /// A decision that rests on a bound of zero may have to leave it again. At the scale of its value, no slope of it would show.
    /// </summary>
    private void RaiseDwarfed(double[] values, double[] first, double[] magnitudes)
    {
        if (!spec.Decided.Any(slot => values[slot] < ScaleTuning.TinyGuess * first[slot]))
            return;
        using var derivatives = new CostDerivatives<T>(program, team, variables);
        var couplings = new Couplings(CouplingPattern.Of(structure));
        couplings.Add(derivatives, withRows: false);
        foreach (var (slot, natural) in new ScalePropagation(structure, couplings, values[..magnitudes.Length], magnitudes).Dwarfed())
            values[slot] = Math.Max(values[slot], Math.Min(first[slot], Scales.Round(ScaleTuning.RaisedShare * natural)));
    }

    /// <summary>
    /// By slot, the scales for integration errors that an optimum needs. A state may matter where it is far below its scale, as under a
    /// logarithm or in a scenario of another magnitude. Its multiplier then dwarfs all that the decisions can do to the cost.
    /// </summary>
    public double[] ErrorCeilings(Scales scales, double[] magnitudes, Iterate<T> iterate, Certificate certificate)
    {
        var (defects, curvatures) = structure.Derived(StateEntries.Of);
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                T* x = iterate.Primals[group.Index],
                    y = iterate.Multipliers[group.Index],
                    hessian = iterate.Hessian[group.Index];
                T reach = T.Broadcast(certificate.Reach),
                    curvature = T.Broadcast(Math.Max(certificate.Reach, certificate.Curvature));
                foreach (var (row, state, slot) in defects)
                    group.Raise(slot, -T.Max(reach / T.Abs(y[row]), T.Abs(x[state])));

                // A fit without residuals has no multipliers, but its curvature tells the same.
                foreach (var (index, state, slot) in curvatures)
                    group.Raise(slot, -T.Max(T.Sqrt(curvature / T.Abs(hessian[index])), T.Abs(x[state])));
            },
            maxima: spec.Model.PointLength
        );

        double[] ceilings = scales.ErrorScales(spec);
        for (int slot = 1; slot < ceilings.Length; slot++)
        {
            double scale = scales.Values[slot],
                byWorth = -team.Maxima[slot] * scale,
                byMagnitude = Math.Max(magnitudes[slot], ScaleTuning.MinErrorShare * scale);
            if (byWorth * ScaleTuning.Disproportion < ceilings[slot])
                ceilings[slot] = Scales.Round(byWorth);
            bool isSmall = byMagnitude * ScaleTuning.Margin < ceilings[slot] && magnitudes[slot] > ScaleTuning.Remnant * scale;
            if (isSmall && Scales.NominalOf(spec, slot) is null)
                ceilings[slot] = Scales.Round(byMagnitude);
        }
        return ceilings;
    }

    /// <summary>A small result may be an exact zero, so it refutes a nominal value only if the given value is as small.</summary>
    private bool KeepsNominal(int slot, double magnitude)
    {
        if (Scales.NominalOf(spec, slot) is not { } nominal)
            return false;
        double given = Math.Abs(spec.Scenarios.Common[slot]);
        return magnitude <= ScaleTuning.WrongNominal * nominal
            && (given == 0 || ScaleTuning.WrongNominal * Math.Max(magnitude, given) >= nominal);
    }

    /// <summary>
    /// Gives every variable a scale: by the derivatives at the guess, then by those beside it, and last by an assumption.
    /// </summary>
    private static void Complete(ScalePropagation propagation, ScaleProbes<T> probes, Couplings couplings)
    {
        propagation.Propagate();
        for (int nudges = 0; nudges < MaxNudges && !propagation.IsComplete && propagation.Found.Skip(1).Any(scale => scale > 0); nudges++)
        {
            probes.AddNudged(couplings, propagation.Found);
            propagation.Propagate();
        }
        while (!propagation.IsComplete)
            propagation.Assume();
    }
}
