using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Tests.Transcription;

/// <summary>A program at a random point near its guess, with random multipliers, and its values and derivatives there.</summary>
internal sealed unsafe class ProgramPoint<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly Func<Mesh[]?, int?, TranscribedProgram<T>> newProgram;

    public ProgramPoint(string problem, string method, Factoring? factoring = null)
        : this(Programs.Spec(problem), method, factoring) { }

    public ProgramPoint(ProblemSpec spec, string method, Factoring? factoring = null)
    {
        var settings = new SolveOptions { Method = Programs.MethodOf(method) }.Checked();
        Team = new(spec.Scenarios.Count, 1);
        var guess = new InitialGuess<T>(spec, settings, Team).Make(null, StateGuess.Simulated).Guess;
        var transcript = new NlpStructure(
            spec,
            guess.Trajectories.Timeline,
            guess.Integration.Scheme,
            settings.Discretization.Collocates,
            factoring
        );
        newProgram = (meshes, lanes) =>
            new(transcript, guess.Integration with { Meshes = meshes ?? guess.Integration.Meshes }, Team, Arena, lanes: lanes);
        (Program, Layout) = (newProgram(null, null), transcript.Layout);
        (Variables, Multipliers, Rows) = (Slabs(Layout.Variables), Slabs(Layout.Rows), Slabs(Layout.Rows));
        (Jacobian, Hessian) = (Slabs(Layout.Lengths.Jacobian), Slabs(Layout.Lengths.Hessian));
        new PointTransfer<T>(transcript, Team).Load(guess.Trajectories, guess.Integration, Program, Variables);
        Fill(Variables, Layout.Variables, (scenario, i) =>
            At(Variables, scenario, i) + 0.05 * Noise(i < Layout.FirstShared ? scenario : 0, i)
        );
        Fill(Multipliers, Layout.Rows, (scenario, i) => Noise(scenario + 100, i));
        Differentiate();
    }

    public Arena Arena { get; } = new();

    public Team<T> Team { get; }

    public IBlockProgram<T> Program { get; private set; }

    public BlockLayout Layout { get; }

    public Slabs<T> Variables { get; }

    public Slabs<T> Multipliers { get; }

    public Slabs<T> Rows { get; }

    public Slabs<T> Jacobian { get; }

    public Slabs<T> Hessian { get; }

    /// <summary>A seeded number from -1 to 1.</summary>
    public static double Noise(int first, int second) => 2 * new Random(HashOf(first, second)).NextDouble() - 1;

    public static ref double At(Slabs<T> slabs, int scenario, int index) =>
        ref Lane.At(ref slabs[scenario / T.Count][index], scenario % T.Count);

    public Slabs<T> Slabs(int length) => Arena.Slabs<T>(Team.Groups, length);

    /// <summary>Sets every lane; those that pad get the last scenario's value.</summary>
    public void Fill(Slabs<T> slabs, int length, Func<int, int, double> value)
    {
        for (int lane = 0; lane < Team.Groups * T.Count; lane++)
            for (int i = 0; i < length; i++)
                At(slabs, lane, i) = lane < Team.Scenarios ? value(lane, i) : At(slabs, Team.Scenarios - 1, i);
    }

    /// <summary>Differentiates at the same point on other meshes, with functions of a given width.</summary>
    public void Redo(Mesh[] meshes, int lanes)
    {
        Program = newProgram(meshes, lanes);
        Differentiate();
    }

    /// <summary>All values and derivatives of all scenarios.</summary>
    public double[] Numbers() =>
        [
            .. Enumerable
                .Range(0, Team.Scenarios)
                .SelectMany(scenario =>
                    Values(scenario).Concat(DenseJacobian(scenario).Cast<double>()).Concat(DenseHessian(scenario).Cast<double>())
                ),
        ];

    public void Differentiate()
    {
        for (int g = 0; g < Team.Groups; g++)
            Program.Differentiate(0, g, Variables[g], 1, Multipliers[g], Rows[g], Jacobian[g], Hessian[g]);
    }

    /// <summary>One scenario's rows, and then its objective.</summary>
    public double[] Values(int scenario)
    {
        T objective = Program.Evaluate(0, scenario / T.Count, Variables[scenario / T.Count], Rows[scenario / T.Count]);
        return [.. Enumerable.Range(0, Layout.Rows).Select(row => At(Rows, scenario, row)), Lane.Get(objective, scenario % T.Count)];
    }

    /// <summary>One scenario's Jacobian, with the objective's gradient as its last row.</summary>
    public double[,] DenseJacobian(int scenario)
    {
        var dense = new double[Layout.Rows + 1, Layout.Variables];
        foreach (var (row, column, index) in Layout.Jacobian)
            dense[row < 0 ? Layout.Rows : row, column] += At(Jacobian, scenario, index);
        foreach (var stage in Layout.Stages)
            for (int i = 0; i < stage.Defects; i++)
                dense[stage.FirstRow + i, stage.FirstNext + i] -= 1;
        return dense;
    }

    public double[,] DenseHessian(int scenario)
    {
        var dense = new double[Layout.Variables, Layout.Variables];
        foreach (var (row, column, index) in Layout.Hessian.SelectMany(entry => entry.Mirrored))
            dense[row, column] += At(Hessian, scenario, index);
        return dense;
    }

    /// <summary>One scenario's values, and the gradient of its Lagrangian, with one variable moved.</summary>
    public (double[] Values, double[] Gradient) Shifted(int scenario, int variable, double step)
    {
        double original = At(Variables, scenario, variable);
        At(Variables, scenario, variable) += step;
        Differentiate();
        var (values, jacobian, rows) = (Values(scenario), DenseJacobian(scenario), Layout.Rows);
        At(Variables, scenario, variable) = original;
        double Gradient(int column) =>
            jacobian[rows, column] + Enumerable.Range(0, rows).Sum(row => At(Multipliers, scenario, row) * jacobian[row, column]);
        return (values, [.. Enumerable.Range(0, Layout.Variables).Select(Gradient)]);
    }

    public void Dispose()
    {
        Team.Dispose();
        Arena.Dispose();
    }

    private static int HashOf(int first, int second) => (int)((first * 7919L + second) * 2654435761L % int.MaxValue);
}
