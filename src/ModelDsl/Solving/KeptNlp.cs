using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Sqp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>An NLP instance that serves step after step of a loop, with the forms of the review's checks that do not allocate.</summary>
internal sealed unsafe class KeptNlp<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly ScaleDriftCheck<T> scales;
    private readonly MeshDriftCheck<T>? mesh;

    /// <summary>The rows that hold a start or a previous move to its given number.</summary>
    private readonly (int Row, Decision Given)[] anchors;
    private readonly Pass<T> moveAnchors;
    private RealTimeIteration<T>? iteration;

    /// <param name="nlp">At an optimum that the whole review has approved.</param>
    /// <param name="settings">The options.</param>
    /// <param name="period">The time from one step to the next.</param>
    public KeptNlp(NlpInstance<T> nlp, SolveSettings settings, double period)
    {
        Nlp = nlp;
        Shift = new(nlp, period);
        scales = new(nlp);
        mesh = settings.Discretization is { Collocates: false, Steps: null } ? new(nlp, settings.Tolerance) : null;
        anchors =
        [
            .. nlp.Structure.Rows.Where(row => row.Key.Kind == KeyKind.Anchor).Select(row => (row.Index, row.Linear[0].Terms[1].Decision)),
        ];
        moveAnchors = MoveAnchors;
        Shift.Keep();
    }

    public NlpInstance<T> Nlp { get; }

    public PointShift<T> Shift { get; }

    /// <summary>Of the last step.</summary>
    public SolverOutcome Outcome { get; private set; }

    /// <summary>
    /// Solves with the present data, from the last good point some periods later. Returns the repair that the result needs.
    /// </summary>
    public Repair Step(int periods)
    {
        Nlp.Program.ReadData();
        Shift.Restore(periods);
        var repair = Review(Outcome = Nlp.Solve());
        if (repair == Repair.None)
            Shift.Keep();
        return repair;
    }

    /// <summary>
    /// Linearizes with the present data, at the last good point some periods later. Returns whether <see cref="Feedback"/> can follow.
    /// </summary>
    public bool Prepare(int periods)
    {
        Nlp.Program.ReadData();
        Shift.Restore(periods);
        iteration ??= new(Nlp.Context, Nlp.Solver);
        return iteration.Prepare() && scales.Passes() && mesh?.Passes() != false;
    }

    /// <summary>Takes the prepared step from the present starts and previous moves. Returns whether it can be trusted.</summary>
    public bool Feedback()
    {
        Nlp.Team.Run(moveAnchors);
        if (!iteration!.Step())
            return false;
        Outcome = new(SolveStatus.IterationLimit);
        Shift.Keep();
        return true;
    }

    /// <summary>Goes back from a preparation to the last good point, with the present data.</summary>
    public void Withdraw()
    {
        Nlp.Program.ReadData();
        Shift.Restore(0);
        iteration?.Withdraw();
    }

    /// <summary>All that later steps depend on, beside the problem, its scales and its meshes.</summary>
    public KeptMemory Memory()
    {
        var layout = Nlp.Structure.Layout;
        double[][] Read(Slabs<T> vector, int length) =>
            [
                .. Enumerable
                    .Range(0, Nlp.Team.Scenarios)
                    .Select(scenario => Enumerable.Range(0, length).Select(i => BackSolver<T>.At(vector, scenario, i)).ToArray()),
            ];
        var experience = iteration?.Experience;
        return new(
            Read(Shift.Good.Variables, layout.Variables),
            Read(Shift.Good.BoundMultipliers, layout.Variables),
            Read(Shift.Good.Multipliers, layout.Rows),
            Nlp.Point.Barrier,
            Shift.Splice,
            scales.First,
            mesh?.Allowed ?? 0,
            experience is var (isGaussNewton, wait, nextWait) ? new(isGaussNewton, wait, nextWait) : null
        );
    }

    /// <summary>The reverse of <see cref="Memory"/>.</summary>
    public void Recall(KeptMemory memory)
    {
        void Write(Slabs<T> vector, double[][] scenarios, int length)
        {
            for (int lane = 0; lane < Nlp.Team.Groups * T.Count; lane++)
            for (int i = 0; i < length; i++)
                BackSolver<T>.At(vector, lane, i) = scenarios[Math.Min(lane, Nlp.Team.Scenarios - 1)][i];
        }

        var layout = Nlp.Structure.Layout;
        Write(Nlp.Point.Variables, memory.Variables, layout.Variables);
        Write(Nlp.Point.BoundMultipliers, memory.BoundMultipliers, layout.Variables);
        Write(Nlp.Point.Multipliers, memory.Multipliers, layout.Rows);
        Nlp.Point.IsWarm = true;
        Nlp.Point.Barrier = memory.Barrier;
        Shift.Keep();
        Shift.Splice = memory.Splice;
        scales.First = memory.FirstSizes;
        mesh?.Allowed = memory.AllowedMeshError;
        if (memory.Hessians is var (isGaussNewton, wait, nextWait))
            iteration = new(Nlp.Context, Nlp.Solver) { Experience = (isGaussNewton, wait, nextWait) };
    }

    public void Dispose() => Nlp.Dispose();

    private void MoveAnchors(in Group<T> group)
    {
        T* data = Nlp.Program.Data[group.Index],
            residuals = Nlp.Solver.Iterate.Residuals[group.Index];
        foreach (var (row, given) in anchors)
        {
            T assumed = data[given.Index];
            for (int lane = 0; lane < T.Count; lane++)
                Lane.At(ref data[given.Index], lane) = given.Datum!(Nlp.Structure.Spec, Nlp.Team.ScenarioOf(group.Index, lane));
            residuals[row] += (assumed - data[given.Index]) / T.Broadcast(Nlp.ProgramScales.Rows[row]);
        }
    }

    private Repair Review(SolverOutcome outcome)
    {
        if (outcome.Status != SolveStatus.Optimal)
            return Repair.ColdStart;
        if (!scales.Passes())
            return Repair.Rescale;
        return mesh?.Passes() == false ? Repair.RefineMesh : Repair.None;
    }
}
