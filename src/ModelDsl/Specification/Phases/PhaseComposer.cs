using System.Collections.Immutable;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>Makes one problem of several phases: on their <see cref="PhasedModel"/>, with their horizons end to end.</summary>
internal sealed class PhaseComposer
{
    private readonly IReadOnlyList<PhaseStatement> phases;

    /// <summary>The time on the given horizon at which each phase begins, and the final time.</summary>
    private readonly double[] starts;

    /// <param name="phases">The phases.</param>
    /// <param name="bind">Binds scenarios to the whole model, in place of those of the phases.</param>
    public PhaseComposer(IReadOnlyList<PhaseStatement> phases, Func<IModel, double[], ScenarioTable>? bind)
    {
        this.phases = phases;
        starts = new double[phases.Count + 1];
        for (int index = 0; index < phases.Count; index++)
            starts[index + 1] = starts[index] + phases[index].Statement.NodeTimes[^1];

        Model = PhasedModel.Of(phases);
        var table = bind?.Invoke(Model, Model.Inputs(Model)) ?? PhaseScenarios.Join(phases, Model);
        Statement = new(Model, Model, table) { Goal = SumOfGoals() };
        for (int index = 0; index < phases.Count; index++)
            Statement = WithStarts(WithRules(WithHorizon(Statement, index), index), index);

        Statement = Statement with { Profiles = Profiles(), Guesses = Guesses(), Constraints = [.. Constraints()] };
        PhaseScenarios.Check(phases, Model, table, Statement.Freed);
    }

    public PhasedModel Model { get; }

    /// <summary>Its first constraints are those of the phases, in their order.</summary>
    public ProblemStatement Statement { get; }

    public IReadOnlyList<PhaseStatement> Phases => phases;

    /// <summary>A form of one phase as one of the whole. An expression that is constant in its phase is taken at the end of that.</summary>
    public LinearForm Whole(LinearForm form, int phase) =>
        Mapped(form, phase)
            .Select(sample =>
                sample.Moment == Moment.Timeless && !Model.Layout.Inputs.Contains(sample.Quantity)
                    ? sample with
                    {
                        Moment = Moment.End,
                        Phase = phase,
                    }
                    : sample with
                    {
                        Phase = phase,
                    }
            );

    /// <summary>A limit on parameters alone is the same at all times. It gets no phase, so that it may serve as a bound.</summary>
    public ConstraintSpec Whole(ConstraintSpec constraint, int phase)
    {
        bool isTimeless = constraint.Form.Parts.All(part => phases[phase].Model.Layout.Timeless.Contains(part.Sample.Quantity));
        bool isGlobal = isTimeless && constraint is { IsPath: true, IsWindowed: false, Penalty: null };
        return constraint with { Form = isGlobal ? Mapped(constraint.Form, phase) : Whole(constraint.Form, phase) };
    }

    /// <summary>For a simulation: each control without a profile stays in each phase as that phase's instance has it.</summary>
    public ProblemStatement WithGivenControls()
    {
        var held = Model.Layout.Controls.Except(Statement.Profiles.Keys).Where(DiffersByPhase);
        Profile Held(int slot) => Profile.Held([0], (_, time) => GivenValue(slot, time)) with { IsFixed = true };
        return Statement with { Profiles = Statement.Profiles.AddRange(held.Select(slot => KeyValuePair.Create(slot, Held(slot)))) };
    }

    /// <summary>The index in the whole of a phase's first constraint.</summary>
    public int FirstConstraint(int phase) => phases.Take(phase).Sum(earlier => earlier.Statement.Constraints.Count);

    /// <summary>The value that a phase's instance gives to a shared control at a time of the given horizon.</summary>
    private double GivenValue(int slot, double time)
    {
        int phase = PhaseAt(time);
        return OwnSlot(slot, phase) is >= 0 and int own ? phases[phase].Inputs[own] : Statement.Scenarios.Common[slot];
    }

    private bool DiffersByPhase(int control) => starts.Any(start => GivenValue(control, start) != Statement.Scenarios.Common[control]);

    private int PhaseAt(double time) => Math.Min(Timeline.Locate(starts, time).Index, phases.Count - 1);

    /// <summary>The slot in a phase's model; -1 if it has none.</summary>
    private int OwnSlot(int slot, int phase) => Array.IndexOf(Model.Maps[phase], slot);

    private LinearForm Mapped(LinearForm form, int phase) =>
        form.Select(sample => sample with { Model = Model, Quantity = Model.Maps[phase][sample.Quantity] });

    /// <summary>It is a gain if all are, and else a cost from which the gains are taken.</summary>
    private Goal? SumOfGoals()
    {
        var goals = phases.Index().Where(phase => phase.Item.Statement.Goal is not null).ToArray();
        if (goals.Length == 0)
            return null;

        var risk = goals[0].Item.Statement.Goal!.Risk;
        double sign = goals.Max(phase => phase.Item.Statement.Goal!.Sign);
        var sum = new LinearForm([], 0);
        foreach (var (index, phase) in goals)
        {
            var goal = phase.Statement.Goal!;
            if (!goal.Risk.Numbers.SequenceEqual(risk.Numbers))
                throw new ProblemException(
                    $"The objective of {phase.Title(index)} has another risk measure than that of {goals[0].Item.Title(goals[0].Index)}. "
                        + "One measure applies to their sum, so give all the same."
                );

            sum = sum.Plus(Whole(goal.Form, index).Times(sign * goal.Sign));
        }

        return new(sum, sign, risk);
    }

    private ProblemStatement WithHorizon(ProblemStatement whole, int index)
    {
        var own = phases[index].Statement;
        double[] times = [.. whole.NodeTimes, .. own.NodeTimes.Skip(1).Select(time => starts[index] + time)];
        if (times.Zip(times.Skip(1), Timeline.Coincide).Contains(true))
            throw new ProblemException($"The intervals of {phases[index].Title(index)} are lost in the rounding of its start.");

        var phase = new PhaseSpec(whole.NodeTimes.Length - 1, times.Length - 1, own.MovesPerInterval)
        {
            FinalTime = own.FinalTime,
            IntervalLengths = own.IntervalLengths,
            HasOwnTimes = own.HasOwnTimes,
            GuessedLength = phases[index].Length,
            Absent = Model.Layout.Varying.Except(Model.Maps[index]).ToHashSet(),
        };
        return whole with { NodeTimes = times, Phases = [.. whole.Phases, phase] };
    }

    private ProblemStatement WithRules(ProblemStatement whole, int index)
    {
        var own = phases[index].Statement;
        int[] map = Model.Maps[index];
        IEnumerable<KeyValuePair<int, TValue>> Shared<TValue>(IEnumerable<KeyValuePair<int, TValue>> bySlot) =>
            bySlot.Select(entry => KeyValuePair.Create(map[entry.Key], entry.Value));

        return whole with
        {
            Recourse = whole.Recourse.Union(
                own.Recourse.Where(slot => slot != VariableLayout.Time || own.HasFreeTimes).Select(map.ElementAt)
            ),
            Freed = whole.Freed.Union(own.Layout.Parameters.Where(slot => own.Model.Quantities[slot].Free).Select(map.ElementAt)),
            LinearControls = whole.LinearControls.Union(own.LinearControls.Select(map.ElementAt)),
            RateLimits = whole.RateLimits.SetItems(Shared(own.RateLimits)),
            MovePenalties = whole.MovePenalties.SetItems(Shared(own.MovePenalties)),
            ControlHorizons = whole.ControlHorizons.SetItems(Shared(own.ControlHorizons)),
            Jumps = whole.Jumps.AddRange(
                own.Jumps.Select(jump => jump with { State = map[jump.State], Amount = Mapped(jump.Amount, index), Phase = index })
            ),
        };
    }

    /// <summary>A later phase's rule for a start is a link: a jump from what the earlier phases have left to what it asks for.</summary>
    private ProblemStatement WithStarts(ProblemStatement whole, int index)
    {
        var own = phases[index].Statement;
        foreach (var (slot, start) in own.Starts)
        {
            int state = Model.Maps[index][slot];
            var value = start.Value is null ? null : Mapped(start.Value, index);
            if (index == 0)
            {
                whole = whole with { Starts = whole.Starts.Add(state, start with { Value = value }) };
                continue;
            }

            if (value is null)
            {
                int parameter = Model.FreeStarts[(index, slot)];
                value = LinearForm.Of(new(Model, parameter, Moment.Timeless));
                whole = whole with { Recourse = whole.Recourse.Add(parameter) };
            }

            var link = new JumpSpec(state, 0, value.Minus(LinearForm.Of(new(Model, state, Moment.Timeless))))
            {
                Phase = index,
                IsLink = true,
            };
            whole = whole with { Jumps = whole.Jumps.Add(link) };
        }

        return whole;
    }

    /// <summary>Those that the phases state, and then their models' bounds where those are narrower than the shared ones.</summary>
    private IEnumerable<ConstraintSpec> Constraints()
    {
        foreach (var (index, phase) in phases.Index())
        foreach (var constraint in phase.Statement.Constraints)
            yield return Whole(constraint, index);

        foreach (var (index, phase) in phases.Index())
        {
            foreach (int slot in phase.Model.Layout.States)
            {
                var (own, shared) = (phase.Model.Quantities[slot], Model.Quantities[Model.Maps[index][slot]]);
                var narrower = new Bounds(
                    own.Min > shared.Min ? own.Min : Bounds.None.Lower,
                    own.Max < shared.Max ? own.Max : Bounds.None.Upper
                );
                if (narrower != Bounds.None)
                    yield return new(Whole(LinearForm.Of(new(phase.Model, slot, Moment.Always)), index), narrower.Lower, narrower.Upper);
            }
        }
    }

    private ImmutableSortedDictionary<int, Profile> Profiles()
    {
        Profile Joined(int slot)
        {
            Profile?[] own = [.. phases.Select((phase, index) => phase.Statement.Profiles.GetValueOrDefault(OwnSlot(slot, index)))];
            IEnumerable<double> Breaks(Profile? profile, int phase) =>
                (profile?.Times ?? []).Select(time => starts[phase] + time).Where(time => time > starts[phase] && time < starts[phase + 1]);

            (double Start, double End) Across(int scenario, double from, double to)
            {
                int phase = PhaseAt((from + to) / 2);
                return own[phase]?.Across(scenario, from - starts[phase], to - starts[phase]) ?? default;
            }

            return new([0, .. own.SelectMany(Breaks)], Across) { Ramps = own.Any(profile => profile?.Ramps == true), IsFixed = true };
        }

        return phases
            .SelectMany((phase, index) => phase.Statement.Profiles.Keys.Select(Model.Maps[index].ElementAt))
            .Distinct()
            .ToImmutableSortedDictionary(slot => slot, Joined)
            .Add(Model.Selector, Profile.Held(starts, (_, time) => PhaseAt(time)) with { IsFixed = true });
    }

    /// <summary>Each counts its time from the start of its phase. A state that a phase does not guess is simulated there.</summary>
    private ImmutableSortedDictionary<int, Func<double, double>> Guesses()
    {
        Func<double, double>? GuessIn(int slot, int phase) => phases[phase].Statement.Guesses.GetValueOrDefault(OwnSlot(slot, phase));

        double Guess(int slot, double time)
        {
            int phase = PhaseAt(time);
            if (GuessIn(slot, phase) is null && phase > 0 && time == starts[phase] && Model.Layout.States.Contains(slot))
                phase--;

            if (Model.Layout.Parameters.Contains(slot))
                phase = Enumerable.Range(0, phases.Count).First(some => GuessIn(slot, some) is not null);

            if (GuessIn(slot, phase) is not { } guess)
                return Model.Layout.Controls.Contains(slot) ? GivenValue(slot, time) : double.NaN;

            double since = Math.Max(time - starts[phase], 0);
            double value = guess(since);
            return double.IsFinite(value)
                ? value
                : throw new ProblemException(
                    FormattableString.Invariant(
                        $"The guess of {Model.Name(slot)} is {value} at time {since} of {phases[phase].Title(phase)}."
                    )
                );
        }

        bool IsGuessed(int slot) =>
            phases.Where((_, phase) => GuessIn(slot, phase) is not null).Any()
            || (Model.Layout.Controls.Contains(slot) && DiffersByPhase(slot));

        return Model
            .Layout.Inputs.Where(IsGuessed)
            .ToImmutableSortedDictionary(slot => slot, slot => (Func<double, double>)(time => Guess(slot, time)));
    }
}
