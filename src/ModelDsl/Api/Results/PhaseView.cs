using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Api;

/// <summary>Translates between the whole of some phases and one of them, in its own model and with times from its own start.</summary>
internal sealed class PhaseView(PhaseComposer composer, int phase)
{
    private readonly ProblemStatement own = composer.Phases[phase].Statement;
    private readonly int[] map = composer.Model.Maps[phase];

    public double[] Inputs => composer.Phases[phase].Inputs;

    /// <summary>The view of the phase that a user's problem is.</summary>
    public static PhaseView Of(IProblem[] problems, PhaseComposer composer, IProblem phase)
    {
        int index = Array.IndexOf(problems, phase);
        if (index < 0)
            throw new ProblemException(
                "That problem is none of the phases. Each call on a problem returns a new one: pass the very one that Phases.Of was given."
            );

        if (index != Array.LastIndexOf(problems, phase))
            throw new ProblemException("That problem is several of the phases. Name one by its number, as in Of<Model>(0).");

        return new(composer, index);
    }

    /// <summary>The view of the phase with a number, which must have a model class.</summary>
    public static PhaseView Of(PhaseComposer composer, int index, Type model)
    {
        if ((uint)index >= (uint)composer.Phases.Count)
            throw new ProblemException($"There is no phase {index}: they are numbered from 0 to {composer.Phases.Count - 1}.");

        return composer.Phases[index].Model.ModelType == model
            ? new(composer, index)
            : throw new ProblemException($"The model of {composer.Phases[index].Title(index)} is no {model.Name}.");
    }

    public Term<PhasedModel> Whole(LinearForm form) => new(composer.Whole(form, phase));

    public Quantity<PhasedModel> Whole(int quantity) => new(composer.Model, map[quantity]);

    public Constraint<PhasedModel> Whole(ConstraintSpec constraint) => new(composer.Whole(constraint, phase));

    /// <summary>The nodes of the whole that have the phase's variables of a slot; null for a parameter, which all phases share.</summary>
    public (int First, int Last)? NodesOf(int slot, Timeline whole)
    {
        int end = whole.IndexOf(whole.Times[whole.NodesOf(phase).Last]);
        return slot == VariableLayout.Time ? (end, end)
            : own.Layout.Varying.Contains(slot) ? whole.NodesOf(phase)
            : null;
    }

    /// <summary>Other scenarios for the whole, given for this phase's class.</summary>
    public ScenarioTable Whole(Func<IModel, double[], ScenarioTable> bind) =>
        PhaseScenarios.Join(PhaseScenarios.Under(composer.Phases, own.Model.ModelType, bind), composer.Model);

    /// <summary>It keeps the verdict and the objective of the whole.</summary>
    public SolveResult Part(SolveResult whole)
    {
        var (trajectories, integration, scales) = whole.Last;
        var part = Part(trajectories);
        return whole with
        {
            Last = new(part, Part(integration, trajectories), Part(scales, trajectories.Spec, part.Spec)),
            Discretization = null,
        };
    }

    public IntegratorSettings Part(IntegratorSettings whole, Trajectories along)
    {
        var (first, last) = along.Timeline.NodesOf(phase);
        return whole with
        {
            ErrorScales = [.. own.Layout.Point.Select(slot => whole.ErrorScales[map[slot]])],
            Meshes = whole.Meshes?[first..last],
        };
    }

    public Trajectories Part(Trajectories whole)
    {
        var (first, last) = whole.Timeline.NodesOf(phase);
        var spec = SpecOf(whole);
        var span = whole.Spec.Phases[phase];
        double[] UserTimes(int scenario) =>
            own.HasFreeTimes
                ? [.. whole.RealUserTimesOf(scenario)[span.First..(span.Last + 1)].Select(time => time - whole.TimeOf(scenario, first))]
                : own.NodeTimes;

        var part = new Trajectories(spec, whole.Timeline.Part(phase, Timeline.Of(spec)), UserTimes(0));
        for (int scenario = 0; scenario < part.Count; scenario++)
        {
            void Copy(int node, int argument, int shared) =>
                part[scenario][part.Place(node - first, argument)] = whole[scenario][whole.Place(node, shared)];

            for (int node = first; node <= last; node++)
            {
                foreach (int slot in own.Layout.Varying)
                    Copy(node, slot, map[slot]);

                foreach (int slot in own.Layout.Controls)
                    Copy(node, part.Arguments.ChangeOf(slot), whole.Arguments.ChangeOf(map[slot]));
            }

            foreach (int slot in own.Layout.Parameters.Where(part.Holds))
                Copy(first, slot, map[slot]);

            if (spec.HasOwnTimes)
                part.SetTimes(scenario, UserTimes(scenario));
        }

        if (spec.HasOwnTimes)
            part.TakeLatestTimes();

        return part;
    }

    /// <summary>The phase's own problem. Its scenarios also give what the earlier phases have left: the time and the states.</summary>
    private ProblemSpec SpecOf(Trajectories whole)
    {
        var table = whole.Spec.Scenarios;
        int first = whole.Timeline.NodesOf(phase).First;
        bool IsLeft(int slot) => phase > 0 && slot < own.Layout.States.End;
        double Value(int scenario, int slot) =>
            !IsLeft(slot) ? table.Value(scenario, map[slot])
            : slot == VariableLayout.Time ? whole.TimeOf(scenario, first)
            : whole[scenario][whole.Place(first, map[slot])];

        int[] slots = [.. own.Layout.Inputs.Where(slot => IsLeft(slot) || table.Slots.Contains(map[slot]))];
        double[] common = [.. own.Layout.Inputs.Select(slot => table.Common[map[slot]])];
        double[] cells = [.. Enumerable.Range(0, table.Count).SelectMany(scenario => slots.Select(slot => Value(scenario, slot)))];
        return new(own)
        {
            Scenarios = new(common, slots, cells, table.Weights) { Labels = table.Labels },
            FollowsPhase = phase > 0,
            Starts = phase > 0 ? own.Starts.Clear() : own.Starts,
            Freed = [.. own.Layout.Parameters.Where(slot => whole.Spec.IsFree(map[slot]))],
            Recourse = own.Recourse.Union(own.Layout.Parameters.Where(slot => whole.Spec.Recourse.Contains(map[slot]))),
            Goal = own.Goal ?? new(new([], 0), 1, Risk.Expected),
            Constraints =
            [
                .. own.Constraints.Select(
                    (constraint, index) =>
                        constraint with
                        {
                            Allowances = whole.Spec.Constraints[composer.FirstConstraint(phase) + index].Allowances,
                        }
                ),
            ],
        };
    }

    private Scales Part(Scales whole, ProblemSpec wholeSpec, ProblemSpec spec)
    {
        var (from, to) = (new ScaleGroups(wholeSpec), new ScaleGroups(spec));
        double[] values = [.. Enumerable.Repeat(1.0, to.Count)];
        foreach (int slot in own.Layout.Inputs)
            values[slot] = whole.Values[map[slot]];

        values[to.Cost] = whole.Values[from.Cost];
        foreach (var (index, constraint) in spec.Constraints.Index())
            values[to.Constraint(index)] = spec.AsLocalBound(constraint) is var (slot, _)
                ? Math.Abs(constraint.Form.Parts[0].Factor) * values[slot]
                : whole.Values[from.Constraint(composer.FirstConstraint(phase) + index)];

        return new(values);
    }
}
