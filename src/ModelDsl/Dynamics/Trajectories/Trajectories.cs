using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// The trajectory of every scenario, in the user's units: at each node its states, algebraic variables and controls, and
/// the change of the controls across the next segment. Guesses, simulations and solutions all have this form.
/// </summary>
/// <remarks>A group is named by its first scenario. Lanes beyond the last scenario repeat it.</remarks>
internal sealed unsafe partial class Trajectories
{
    /// <summary>A time that is this share of another comes before it, by little more than rounding.</summary>
    private const double JustBefore = 1 - 1e-12;

    private readonly int firstParameter;
    private readonly int width;
    private readonly int[] free;
    private readonly (int Slot, Profile Profile)[] changing;
    private readonly double[][] rows;

    /// <summary>Trajectories that stay at the scenarios' given values.</summary>
    public Trajectories(ProblemSpec spec, Timeline timeline, double[] realUserTimes, bool withOwnTimes = false)
    {
        Spec = spec;
        Timeline = timeline;
        Times = timeline.Stretch(realUserTimes);
        Arguments = spec.ArgumentsBy([]);
        firstParameter = spec.Layout.Timeless.First;
        width = spec.Layout.Varying.Count + Arguments.Spare - Arguments.Length - 1;
        free = [.. spec.Layout.Parameters.Where(spec.IsFree)];
        changing = [.. spec.Profiles.Where(given => given.Key >= firstParameter).Select(given => (given.Key, given.Value))];
        hasOwnTimes = withOwnTimes || spec.HasOwnTimes;
        rows = new double[Count][];
        var inputs = new double[spec.Model.InputCount];
        for (int scenario = 0; scenario < Count; scenario++)
        {
            spec.Scenarios.Read(scenario, inputs);
            double[] row = rows[scenario] = new double[checked(Times.Length * (hasOwnTimes ? width + 1 : width) + free.Length)];
            if (hasOwnTimes)
                Times.CopyTo(row, TimePlace(0));

            for (int node = 0; node < Times.Length; node++)
                inputs.AsSpan(spec.Layout.Varying.First, spec.Layout.Varying.Count).CopyTo(row.AsSpan(node * width));
            foreach (int slot in free)
                row[Place(0, slot)] = inputs[slot];
        }

        foreach (var (slot, profile) in spec.Profiles.Where(given => given.Key < firstParameter))
            for (int scenario = 0; scenario < (profile.IsFixed ? 1 : Count); scenario++)
                SetControl(slot, segment => Across(profile, scenario, segment), profile.IsFixed ? .. : scenario..(scenario + 1));
    }

    private Trajectories(Trajectories like, ProblemSpec spec, double[][] rows)
    {
        Spec = spec;
        Timeline = like.Timeline;
        Times = like.Times;
        Arguments = like.Arguments;
        this.rows = rows;
        firstParameter = like.firstParameter;
        width = like.width;
        free = like.free;
        hasOwnTimes = like.hasOwnTimes;
        changing = [.. like.changing.Select(given => (given.Slot, spec.Profiles[given.Slot]))];
    }

    public ProblemSpec Spec { get; }

    public Timeline Timeline { get; }

    /// <summary>The layout of what is loaded, with derivatives for the states and algebraic variables alone.</summary>
    public Arguments Arguments { get; }

    /// <summary>The real time of each node. Where the scenarios have times of their own, it is the latest of those.</summary>
    public double[] Times { get; private init; }

    public double[] RealUserTimes => [.. Timeline.UserTimes.Select(time => Times[Timeline.IndexOf(time)])];

    /// <summary>The free parameters, and the controls that have no profile.</summary>
    public IEnumerable<int> DecisionSlots => Spec.Layout.Controls.Where(slot => !Spec.Profiles.ContainsKey(slot)).Concat(free);

    public int Count => Spec.Scenarios.Count;

    /// <summary>One scenario's numbers; see <see cref="Place"/>.</summary>
    public double[] this[int scenario] => rows[scenario];

    /// <summary>One rank's part. It shares its numbers with these trajectories.</summary>
    public Trajectories Sliced(Slice slice) => new(this, Spec.Sliced(slice), rows[slice.Range]);

    /// <summary>One scenario alone. It shares its numbers with these trajectories.</summary>
    public Trajectories Only(int scenario) => new(this, Spec.Only(scenario), [rows[scenario]]) { Times = TimesOf(scenario) };

    /// <summary>The trajectories of all ranks.</summary>
    public Trajectories Gathered() => Spec.Part is var (slice, whole) ? new(this, whole, slice.Gather(rows)) : this;

    /// <summary>The numbers at some places of some scenarios, whichever ranks hold those.</summary>
    public double[] Fetch(IEnumerable<(int Scenario, int Place)> places)
    {
        double[] values =
        [
            .. places.Select(at => Spec.Part?.Slice.Owns(at.Scenario) == false ? 0 : rows[at.Scenario - Spec.FirstScenario][at.Place]),
        ];
        Spec.Cluster?.Reduce(values, []);
        return values;
    }

    /// <summary>By node, the measurements of states that are not given there.</summary>
    public ILookup<int, Misfit> MeasuredStates() =>
        (Spec.Fit?.Misfits ?? [])
            .Where(misfit =>
                misfit.Quantity < Spec.Layout.States.End
                && (misfit.Time > 0 || Spec.Starts.GetValueOrDefault(misfit.Quantity)?.Kind == StartKind.Free)
            )
            .ToLookup(Timeline.NodeOf);

    /// <summary>A segment's share of the horizon.</summary>
    public double Share(int segment) => (Times[segment + 1] - Times[segment]) / Times[^1];

    /// <summary>Whether an argument has a place: all but time, length, constants and parameters that are not free.</summary>
    public bool Holds(int argument) => Spec.Layout.Varying.Contains(argument) || argument > Arguments.Length || free.Contains(argument);

    /// <summary>Each node has its varying slots and then the changes of its controls. The free parameters follow the last node.</summary>
    public int Place(int node, int argument) =>
        argument < firstParameter ? node * width + argument - 1
        : argument > Arguments.Length ? node * width + firstParameter - 1 + argument - Arguments.Length - 1
        : Times.Length * width + Array.IndexOf(free, argument);

    /// <summary>Gives one scenario a time of its own for each node.</summary>
    public void SetNodeTimes(int scenario, double[] times) => times.CopyTo(rows[scenario], TimePlace(0));

    /// <summary>A parameter's value in one scenario, whether it is free or not.</summary>
    public double ParameterOf(int scenario, int slot) =>
        Holds(slot) ? rows[scenario][Place(0, slot)] : Spec.Scenarios.Value(scenario, slot);

    /// <summary>Sets a free parameter, or each move of a control, from a function of the <see cref="Marks"/>.</summary>
    public void SetDecision(int slot, Func<double, double> profile, Range scenarios)
    {
        if (slot >= firstParameter)
        {
            foreach (double[] row in rows.AsSpan(scenarios))
                row[Place(0, slot)] = profile(0);
            return;
        }

        double[] knots = Timeline.MoveTimes,
            real = [.. knots.Select(time => Marks[Timeline.IndexOf(time)])];
        bool linear = Spec.LinearControls.Contains(slot) && !Spec.IsStatic;
        double[] values = [.. real.Select((time, move) => profile(linear || move + 1 == real.Length ? time : (time + real[move + 1]) / 2))];
        double At(int segment, double fraction)
        {
            int move = Timeline.Nodes[segment].Move;
            if (!linear)
                return values[move];
            double share = (Timeline.TimeIn(segment, fraction) - knots[move]) / (knots[move + 1] - knots[move]);
            int phase = Timeline.Nodes[segment].Phase;
            bool endsPhase = phase + 1 < Timeline.PhaseCount && knots[move + 1] == Timeline.StartOf(phase + 1);
            return double.Lerp(values[move], endsPhase ? profile(JustBefore * real[move + 1]) : values[move + 1], share);
        }

        SetControl(slot, segment => (At(segment, 0), At(segment, 1)), scenarios);
    }

    private (double Start, double End) Across(Profile profile, int scenario, int segment) =>
        profile.Across(scenario, Timeline.Span(segment).From, Timeline.Span(segment).To);

    /// <summary>Sets a control from its values at both ends of each segment.</summary>
    private void SetControl(int slot, Func<int, (double Start, double End)> across, Range scenarios)
    {
        int last = Timeline.Segments;
        for (int node = 0; node <= last; node++)
        {
            var (segment, side) = Timeline.Beside(node);
            var (start, end) = across(segment);
            int value = Place(node, slot),
                change = Place(node, Arguments.ChangeOf(slot));
            foreach (double[] row in rows.AsSpan(scenarios))
                (row[value], row[change]) = segment == node ? (start, end - start) : (side == 0 ? start : end, 0);
        }
    }

    /// <summary>Loads a group's parameters and constants.</summary>
    [MethodImpl(Jit.Hot)]
    public void LoadScenarios<T>(T* values, int first)
        where T : unmanaged, ILanes<T>
    {
        Spec.Scenarios.Load(values, first);
        foreach (int slot in free)
            values[slot] = Read<T>(first, Place(0, slot));
    }

    /// <summary>Loads the time, the length, the controls and the changing parameters of the segment that begins at a node.</summary>
    [MethodImpl(Jit.Hot)]
    public void LoadSegment<T>(T* values, int first, int node)
        where T : unmanaged, ILanes<T>
    {
        foreach (var (slot, profile) in changing)
            for (int lane = 0; lane < T.Count; lane++)
                Lane.At(ref values[slot], lane) = Across(profile, Math.Min(first + lane, Count - 1), Timeline.Beside(node).Segment).Start;
        LoadTimes(values, first, node);
        foreach (int slot in Spec.Layout.Controls)
            (values[slot], values[Arguments.ChangeOf(slot)]) = (
                Read<T>(first, Place(node, slot)),
                Read<T>(first, Place(node, Arguments.ChangeOf(slot)))
            );
        foreach (int slot in Spec.Layout.Delayed)
            for (int power = 0; power <= Arguments.MaxDegree; power++)
                values[Arguments.TermOf(slot, power)] = Read<T>(first, Place(node, Arguments.TermOf(slot, power)));
    }

    /// <summary>Loads that, and the states and algebraic variables at the node.</summary>
    [MethodImpl(Jit.Hot)]
    public void LoadNode<T>(T* values, int first, int node)
        where T : unmanaged, ILanes<T>
    {
        LoadSegment(values, first, node);
        foreach (int slot in Spec.Layout.Unknowns)
            values[slot] = Read<T>(first, Place(node, slot));
    }

    [MethodImpl(Jit.Hot)]
    public void StorePoint<T>(T* values, int first, int node)
        where T : unmanaged, ILanes<T>
    {
        foreach (int slot in Spec.Layout.Unknowns)
            Write(first, Place(node, slot), values[slot]);
    }

    [MethodImpl(Jit.Inline)]
    public T Read<T>(int first, int place)
        where T : unmanaged, ILanes<T>
    {
        T values = default;
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref values, lane) = rows[Math.Min(first + lane, rows.Length - 1)][place];
        return values;
    }

    [MethodImpl(Jit.Inline)]
    public void Write<T>(int first, int place, T values)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < T.Count && first + lane < rows.Length; lane++)
            rows[first + lane][place] = Lane.At(ref values, lane);
    }

    /// <summary>The largest size of each input slot that has a place, over all nodes, scenarios and ranks. NaN is passed over.</summary>
    [MethodImpl(Jit.Hot)]
    public double[] Magnitudes()
    {
        var largest = new double[Spec.Model.InputCount];
        largest[Arguments.Time] = Times[^1];
        foreach (double[] row in rows)
        {
            for (int node = 0; node < Times.Length; node++)
            for (int slot = 1; slot < firstParameter; slot++)
                Raise(ref largest[slot], row[node * width + slot - 1]);
            for (int i = 0; i < free.Length; i++)
                Raise(ref largest[free[i]], row[Times.Length * width + i]);
        }

        // The multiplier of a tie is zero but for integration errors, which are no scale.
        foreach (int slot in Spec.Model.Multipliers)
            largest[slot] = 0;
        Spec.Cluster?.Reduce([], largest);
        return largest;

        [MethodImpl(Jit.Inline)]
        static void Raise(ref double largest, double value) => largest = Math.Abs(value) > largest ? Math.Abs(value) : largest;
    }
}
