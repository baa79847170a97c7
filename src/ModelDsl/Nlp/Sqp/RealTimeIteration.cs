using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Sqp;

/// <summary>
/// One whole step of sequential quadratic programming in two phases, between which the residuals of linear rows may change. The
/// active-set method solves the quadratic model, and where that does not settle, the interior-point method does.
/// </summary>
/// <remarks>It borrows the iterate and the Newton system of the program's own solver, which begins every solve from the point.</remarks>
internal sealed unsafe class RealTimeIteration<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Iterate<T> iterate;
    private readonly PrimalDual<T> point;
    private readonly SolverRun run;
    private readonly SolverRun inner;
    private readonly QuadraticProgram<T> model;
    private readonly ActiveSetSolver<T> activeSet;
    private readonly InteriorPointSolver<T> interiorPoint;
    private readonly Slabs<T> scratch;
    private readonly Pass<T> compare;
    private readonly HessianPolicy hessians;
    private bool isGaussNewton;

    /// <summary>The exact steps still to come after a failed Gauss-Newton step. Each such failure doubles their number.</summary>
    private long wait;
    private long nextWait = 1;

    public RealTimeIteration(SolverContext<T> context, InteriorPointSolver<T> lender)
    {
        iterate = lender.Iterate;
        point = context.Point;
        run = context.Run;

        // A model that has no feasible point says little of the program, so none is searched for.
        inner = new(run.Tolerance, Tuning.RealTime.MaxInteriorIterations, null, default) { Disabled = run.Disabled | Repair.Restoration };
        model = new(iterate, context.Arena);
        activeSet = new(context, iterate, lender.System);
        interiorPoint = new(context with { Program = model, Run = inner });
        scratch = context.Arena.Scratch<T>(context.Team.Workers, 2 * iterate.Layout.Rows);
        compare = Compare;
        hessians = new(iterate.Program.Facts, run, Tuning.GaussNewton.RealTimeRate);
        isGaussNewton = run.PrefersGaussNewton;
    }

    /// <summary>What earlier steps have shown about the Hessian to use.</summary>
    public (bool IsGaussNewton, long Wait, long NextWait) Experience
    {
        get => (isGaussNewton, wait, nextWait);
        set => (isGaussNewton, wait, nextWait) = value;
    }

    /// <summary>Linearizes at the point and factors. Returns whether a step can follow.</summary>
    public bool Prepare()
    {
        iterate.Program.IsGaussNewton = isGaussNewton && run.Allows(Repair.GaussNewton);
        return iterate.LinearizeAt(point) && activeSet.Factor();
    }

    /// <summary>Moves the point to the solution of the model. Returns false if there is none, or the model does not hold there.</summary>
    public bool Step()
    {
        if (isGaussNewton)
            run.Use(Repair.GaussNewton);
        if ((activeSet.Solve() || SolveFromInside()) && Holds())
            return true;
        if (isGaussNewton)
            wait = nextWait *= 2;
        isGaussNewton = false;
        return false;
    }

    /// <summary>Gives the lender its iterate back, at the point.</summary>
    public void Withdraw()
    {
        iterate.Program.IsGaussNewton = false;
        iterate.LinearizeAt(point);
    }

    private bool SolveFromInside()
    {
        inner.Reset(run.Cancellation);
        var outcome = interiorPoint.Solve();
        run.Iterations += inner.Iterations;
        return outcome.Status == SolveStatus.Optimal;
    }

    /// <summary>Iterations contract only if the model's curvature along the step is off by less than its own size.</summary>
    private bool Holds()
    {
        var team = iterate.Team;
        team.Run(compare, Sum.Count, Max.Count);
        double Mean(int sum) => team.Sums[sum] / team.Scenarios;
        double linear = iterate.Merit.Objective + Mean(Sum.Slope);
        double promised = Mean(Sum.ModelObjective) - linear;
        var found = new StepCurvature(Cost: Mean(Sum.Objective) - linear, Rows: Mean(Sum.WeightedMisses));
        double error = Math.Abs(found.Cost + found.Rows - promised);
        bool contracts = error <= Math.Max(Math.Abs(promised), Math.Abs(found.Cost)) + run.Tolerance;
        bool meetsRows =
            team.Maxima[Max.ModelViolation] <= Tuning.Stall.NearlyFeasible && team.Maxima[Max.Miss] <= Tuning.Search.MaxResidual;
        if (!contracts || !meetsRows || !double.IsFinite(error))
            return false;
        wait = Math.Max(0, wait - 1);
        isGaussNewton = wait == 0 && hessians.Suits(found);
        return true;
    }

    /// <summary>Evaluates the program and its model at the point.</summary>
    [MethodImpl(Jit.Hot)]
    private void Compare(in Group<T> group)
    {
        int g = group.Index;
        var layout = iterate.Layout;
        T* x = point.Variables[g],
            before = iterate.Primals[g],
            gradient = iterate.Gradient[g];
        T* misses = scratch[group.Worker],
            modelRows = misses + layout.Rows;
        T slope = default;
        for (nint i = 0, variables = layout.Variables; i < variables; i++)
            slope = T.MultiplyAdd(gradient[i], x[i] - before[i], slope);
        group.Add(Sum.Slope, slope);
        group.Add(Sum.Objective, iterate.Program.Evaluate(group.Worker, g, x, misses));
        group.Add(Sum.ModelObjective, model.Evaluate(group.Worker, g, x, modelRows));
        Vectors.AddScaled(misses, T.Broadcast(-1), modelRows, layout.Rows);
        group.Add(Sum.WeightedMisses, Vectors.Dot(default, point.Multipliers[g], misses, layout.Rows));
        group.Raise(Max.Miss, Vectors.Norm(misses, layout.Rows));

        // The dual regularization gives even equalities that contradict each other a solution.
        var bounds = model.RowBounds;
        T violation = default;
        for (int row = 0; row < bounds.Length; row++)
        {
            T below = T.Broadcast(bounds[row].Lower) - modelRows[row],
                above = modelRows[row] - T.Broadcast(bounds[row].Upper);
            violation = Vectors.Greater(violation, Vectors.Greater(below, above));
        }

        group.Raise(Max.ModelViolation, violation);
    }

    /// <summary>The maxima at the end of a step.</summary>
    private static class Max
    {
        /// <summary>What a row differs by from the model's.</summary>
        public const int Miss = 0;
        public const int ModelViolation = 1;
        public const int Count = 2;
    }

    /// <summary>The sums at the end of a step.</summary>
    private static class Sum
    {
        /// <summary>The objective's derivative along the step.</summary>
        public const int Slope = 0;
        public const int Objective = 1;
        public const int ModelObjective = 2;

        /// <summary>The multipliers times what the rows differ by from the model's.</summary>
        public const int WeightedMisses = 3;
        public const int Count = 4;
    }
}
