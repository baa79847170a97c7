using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>
/// An extended Kalman filter that is linearized at the window's own estimate. One sums up the measurements that leave an estimator's
/// window in its arrival cost, and another tells how far the newest may be from their prediction. It carries the covariance's root, which
/// no rounding makes indefinite, and does not allocate.
/// </summary>
internal sealed unsafe partial class ArrivalFilter : IDisposable
{
    /// <summary>
    /// An unknown without a prior begins with this many times its size (its nominal value or else 1, or a larger estimate) as its
    /// standard deviation.
    /// </summary>
    private const double Vague = 1000;

    /// <summary>A parameter that is reopened begins within this many deviations of its prior's mean.</summary>
    private const double PriorReach = 5;

    private const int MaxSteps = 1024;

    /// <summary>A rough filter takes one step for so many of the prediction's. At order 5, that still leaves about three digits.</summary>
    private const int RoughStride = 8;

    /// <summary>With 1, 2, 4 and so on steps.</summary>
    private static readonly Mesh[] RoughMeshes =
    [
        .. Enumerable.Range(0, int.Log2(MaxSteps / RoughStride) + 1).Select(power => Mesh.Even(1 << power)),
    ];

    private readonly Arena arena = new();
    private readonly ProblemSpec spec;
    private readonly int[] slots;
    private readonly (int Quantity, double Deviation)[] sensors;
    private readonly Workspace<Lanes1> workspace;
    private readonly NodeSystem<Lanes1> consistent;
    private readonly FunctionShape outputShape;
    private readonly FunctionShape shotShape;
    private readonly Function<Lanes1> outputs;
    private readonly Function<Lanes1> shot;
    private readonly PointJumps? jumps;
    private readonly double* values;
    private readonly double* jacobian;
    private readonly double* change;

    /// <summary>
    /// The first-order change of each row along each column of the root and, last, along the mean's distance from the estimate.
    /// </summary>
    private readonly double[][] effects;
    private readonly double[][] wide;

    /// <summary>Only the covariance rests on these steps, so they are even, and merely as many as error control has ever needed.</summary>
    private Mesh mesh = Mesh.Even(8);

    /// <param name="spec">The estimator's problem before its window moves.</param>
    /// <param name="estimate">By slot, the estimate of its start.</param>
    /// <param name="errorScales">For each slot of a point, the size below which its error counts absolutely.</param>
    public ArrivalFilter(ProblemSpec spec, double[] estimate, double[] errorScales)
    {
        this.spec = spec;
        sensors = [.. spec.Sensors.Select(sensor => (sensor.Key, sensor.Value.Deviation))];
        slots = [.. spec.Layout.States, .. spec.Decided];
        workspace = new(spec.ArgumentsBy(spec.Decided), spec.Instance, errorScales, arena);
        var arguments = workspace.Arguments;
        outputShape = new PointShape(arguments, equations: false, [.. spec.Sensors.Keys]);
        shotShape = IntegratorSettings.Implicit.EndOfSegment(arguments, []);
        outputs = outputShape.Create(workspace);
        shot = shotShape.Create(workspace);
        jumps = PointJumps.Of(spec, workspace);
        DelayEffects =
        [
            .. spec
                .Decided.Intersect(spec.Model.Delays.Select(delay => delay.By))
                .Select(slot => new DelayEffect(slot, spec.Model.PointLength)),
        ];
        PrepareNextValues();
        consistent = new(new(arguments, []), workspace);
        int rows = Math.Max(outputShape.Rows, shotShape.Rows);
        values = arena.Allocate<double>(rows);
        jacobian = arena.Allocate<double>(Math.Max(outputShape.JacobianLength, shotShape.JacobianLength));
        change = arena.Allocate<double>(arguments.Count);
        effects = [.. Enumerable.Range(0, rows).Select(_ => new double[slots.Length + 1])];
        wide = [.. slots.Select(_ => new double[slots.Length + 1])];

        Arrival = new(
            slots,
            [.. slots.Select(slot => spec.Priors.GetValueOrDefault(slot)?.Mean ?? estimate[slot])],
            [.. slots.Select(row => slots.Select(column => row == column ? FirstDeviation(row, estimate) : 0).ToArray())]
        );
        FollowComputedStarts(estimate);
    }

    /// <summary>Whether a few digits of the covariance are enough, as they are for a gate.</summary>
    public bool IsRough { get; init; }

    /// <summary>The belief at one node.</summary>
    public Arrival Arrival { get; }

    /// <summary>Takes up the readings at the node.</summary>
    /// <param name="estimate">By slot, the time and the estimate there, with the controls before it.</param>
    /// <param name="measured">By quantity, the measurements there.</param>
    public void Observe(double[] estimate, double[] measured)
    {
        Load(estimate);
        for (int row = 0; row < sensors.Length; row++)
        {
            if (double.IsNaN(measured[sensors[row].Quantity]))
                continue;
            Linearize(outputs, outputShape, estimate);
            Observe(effects[row], measured[sensors[row].Quantity] - values[row], sensors[row].Deviation);
        }
    }

    /// <summary>
    /// By sensor, writes what it would read at an estimate without its noise, and the variance that the belief gives that.
    /// </summary>
    public void Expect(double[] estimate, (double Value, double Variance)[] expected)
    {
        Load(estimate);
        Linearize(outputs, outputShape, estimate);
        for (int row = 0; row < sensors.Length; row++)
            expected[row] = (values[row], Dot(effects[row], effects[row], slots.Length));
    }

    /// <summary>Makes an estimate the mean.</summary>
    public void Center(double[] estimate)
    {
        for (int i = 0; i < slots.Length; i++)
            Arrival.Mean[i] = estimate[slots[i]];
    }

    /// <summary>Moves the belief on to the next node.</summary>
    /// <param name="estimate">By slot, the time and the estimate at this node.</param>
    /// <param name="next">The next node, with the controls before it.</param>
    /// <param name="reached">By slot, where the model goes from the estimate.</param>
    /// <param name="steps">The number of steps that it took there.</param>
    public void Advance(double[] estimate, WindowNode next, ReadOnlySpan<double> reached, int steps)
    {
        Refine(steps);
        var point = Load(estimate);
        point[workspace.Arguments.Length] = next.Length;
        foreach (int slot in spec.Layout.Controls)
            point[slot] = next.Estimate[slot];
        jumps?.Make(estimate[Arguments.Time], next.Time);
        Linearize(shot, shotShape, estimate);
        FollowNextValues(estimate, reached);
        FollowDelays(estimate, reached);
        for (int i = 0; i < shotShape.Rows; i++)
        {
            // Where the model has no finite derivative, the state keeps its spread, around the best value at hand.
            bool isFinite = double.IsFinite(Dot(effects[i], effects[i], slots.Length + 1));
            Arrival.Mean[i] =
                (double.IsFinite(reached[slots[i]]) ? reached[slots[i]] : estimate[slots[i]]) + (isFinite ? effects[i][^1] : 0);
            if (isFinite)
                effects[i].AsSpan(0, slots.Length).CopyTo(Arrival.Root[i]);
        }

        AddNoise(-1, 0);
        AddNoise(next.NoiseFactor);
    }

    /// <summary>Adds the model noise, with some times its stated deviations.</summary>
    public void AddNoise(double factor)
    {
        for (int i = 0; i < slots.Length; i++)
            if (spec.Noise.TryGetValue(slots[i], out double deviation))
                AddNoise(i, factor * deviation);
    }

    /// <summary>Makes the parameters that do not drift as uncertain again as they were before any reading.</summary>
    public void ReopenParameters(double[] estimate)
    {
        for (int i = spec.Layout.States.Count; i < slots.Length; i++)
        {
            if (spec.Noise.ContainsKey(slots[i]))
                continue;
            AddNoise(i, FirstDeviation(slots[i], estimate));

            // A failed sensor can have dragged the mean so far that the prior's deviation would not bring it back.
            if (spec.Priors.TryGetValue(slots[i], out var prior))
                Arrival.Mean[i] = Math.Clamp(
                    Arrival.Mean[i],
                    prior.Mean - PriorReach * prior.StdDev,
                    prior.Mean + PriorReach * prior.StdDev
                );
        }
    }

    public SavedBelief Save() => new(Arrival.Mean, Arrival.Root, mesh.Steps);

    public void Recall(SavedBelief saved)
    {
        StateFile.OfLength(saved.Mean, slots.Length).CopyTo(Arrival.Mean, 0);
        foreach (var (i, row) in StateFile.OfLength(saved.Root, slots.Length).Index())
            Arrival.Root[i] = StateFile.OfLength(row, slots.Length);
        Refine(saved.Steps);
    }

    public void Dispose() => arena.Dispose();

    private static double Dot(double[] left, double[] right, int count)
    {
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += left[i] * right[i];
        return sum;
    }

    private double FirstDeviation(int slot, double[] estimate)
    {
        if (spec.Priors.TryGetValue(slot, out var prior))
            return prior.StdDev;
        if (spec.Layout.States.Contains(slot) && spec.Starts.GetValueOrDefault(slot)?.Kind != StartKind.Free)
            return 0;
        double nominal = spec.Model.Quantities[slot].Nominal;
        return Vague * Math.Max(Math.Abs(estimate[slot]), double.IsNaN(nominal) ? 1 : Math.Abs(nominal));
    }

    private void Refine(int steps)
    {
        if (IsRough)
        {
            mesh = RoughMeshes[Math.Min(int.Log2(2 * steps / RoughStride), RoughMeshes.Length - 1)];
            return;
        }

        while (mesh.Steps < Math.Min(steps, MaxSteps))
            mesh = mesh.Halved();
    }

    private Span<double> Load(double[] estimate)
    {
        var point = new Span<double>(workspace.Values, workspace.Arguments.Count);
        estimate.CopyTo(point);
        return point;
    }

    /// <summary>A tied or steady start is as uncertain as what it is computed from.</summary>
    private void FollowComputedStarts(double[] estimate)
    {
        Load(estimate);
        var tangents = new Tangents(spec, workspace);
        for (int column = 0; column <= slots.Length; column++)
        {
            SetChange(column, estimate);
            tangents.FollowStart(change);
            for (int i = 0; i < shotShape.Rows; i++)
            {
                if (column < slots.Length)
                    Arrival.Root[i][column] = change[slots[i]];
                else
                    Arrival.Mean[i] = estimate[slots[i]] + change[slots[i]];
            }
        }
    }

    private void SetChange(int column, double[] estimate)
    {
        for (int i = 0; i < slots.Length; i++)
            change[slots[i]] = column < slots.Length ? Arrival.Root[i][column] : Arrival.Mean[i] - estimate[slots[i]];
    }

    private void Linearize(Function<Lanes1> function, FunctionShape shape, double[] estimate)
    {
        function.SetParameters();
        function.Differentiate(mesh, null, (Lanes1*)values, (Lanes1*)jacobian, null);
        for (int column = 0; column <= slots.Length; column++)
        {
            SetChange(column, estimate);
            if (function == outputs)
                consistent.Follow((Lanes1*)change);
            else
                jumps?.Follow(change);
            for (int row = 0; row < shape.Rows; row++)
                effects[row][column] = 0;
            foreach (var (row, argument, index) in shape.Jacobian)
                effects[row][column] += change[argument] == 0 ? 0 : jacobian[index] * change[argument];
        }
    }

    /// <summary>Potter's update for one measurement.</summary>
    private void Observe(double[] effect, double residual, double deviation)
    {
        double variance = deviation * deviation + Dot(effect, effect, slots.Length),
            innovation = residual - effect[^1];
        if (!double.IsFinite(variance + innovation))
            return;
        for (int i = 0; i < slots.Length; i++)
        {
            double gain = Dot(Arrival.Root[i], effect, slots.Length) / variance;
            Arrival.Mean[i] += gain * innovation;
            for (int j = 0; j < slots.Length; j++)
                Arrival.Root[i][j] -= gain * effect[j] / (1 + deviation / Math.Sqrt(variance));
        }
    }

    /// <summary>Adds a column that has one entry, and rotates the columns until the root is lower triangular.</summary>
    private void AddNoise(int noisy, double deviation)
    {
        int size = slots.Length;
        for (int i = 0; i < size; i++)
        {
            Arrival.Root[i].CopyTo(wide[i], 0);
            wide[i][size] = i == noisy ? deviation : 0;
        }

        for (int i = 0; i < size; i++)
        {
            for (int j = i + 1; j <= size; j++)
            {
                if (wide[i][j] == 0)
                    continue;
                double length = double.Hypot(wide[i][i], wide[i][j]),
                    cos = wide[i][i] / length,
                    sin = wide[i][j] / length;
                for (int k = i; k < size; k++)
                    (wide[k][i], wide[k][j]) = (cos * wide[k][i] + sin * wide[k][j], k == i ? 0 : cos * wide[k][j] - sin * wide[k][i]);
            }

            wide[i].AsSpan(0, size).CopyTo(Arrival.Root[i]);
        }
    }
}
