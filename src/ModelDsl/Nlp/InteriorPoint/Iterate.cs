using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>The current point of the barrier method in every group, and the program's values and derivatives there.</summary>
/// <remarks>
/// In the elastic form the objective is (Penalty * |elastic slacks|^2 + Proximity * |variables - anchor|^2) / 2, with each
/// difference relative to the anchor.
/// </remarks>
internal sealed unsafe class Iterate<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Slabs<T> anchor;
    private readonly Slabs<T> scratch;
    private readonly Pass<T> linearize;
    private readonly Pass<T> linearizeAt;
    private Pass<T>? move;
    private PrimalDual<T>? source;
    private bool withHessian;

    /// <param name="program">The program.</param>
    /// <param name="team">Runs the passes.</param>
    /// <param name="arena">Holds the memory.</param>
    /// <param name="plain">For the elastic form: the plain iterate, which is its anchor and lends it the room for derivatives.</param>
    public Iterate(IBlockProgram<T> program, Team<T> team, Arena arena, Iterate<T>? plain = null)
    {
        Program = program;
        Team = team;
        Layout = program.Layout;
        Form = new SlackForm(
            program.VariableBounds,
            program.RowBounds,
            program.Facts,
            elasticRows: plain is null ? 0 : Layout.OuterRows,
            isElastic: plain is not null
        );
        anchor = plain?.Primals ?? default;
        Jacobian = plain?.Jacobian ?? arena.Slabs<T>(team.Groups, Layout.Lengths.Jacobian);
        Hessian = plain?.Hessian ?? arena.Slabs<T>(team.Groups, Layout.Lengths.Hessian);
        Primals = arena.Slabs<T>(team.Groups, Form.Primals);
        Multipliers = arena.Slabs<T>(team.Groups, Layout.Rows);
        BoundMultipliers = arena.Slabs<T>(team.Groups, Form.Bounds.Length);
        Residuals = arena.Slabs<T>(team.Groups, Layout.Rows);
        Gradient = arena.Slabs<T>(team.Groups, Form.Primals);
        Lagrangian = arena.Slabs<T>(team.Groups, Form.Primals);
        scratch = arena.Scratch<T>(team.Workers, Form.Primals);
        BarrierSlopes = arena.Slabs<T>(team.Groups, Form.Bounds.Length);
        Balances = Balances<T>.Of(program, team, arena);
        linearize = Linearize;
        linearizeAt = LinearizeAt;
        team.Reserve(Sum.FirstShared + Layout.Shared + Max.Count);
    }

    public IBlockProgram<T> Program { get; }

    public Team<T> Team { get; }

    public BlockLayout Layout { get; }

    public SlackForm Form { get; }

    public Balances<T>? Balances { get; }

    public Slabs<T> Primals { get; }

    public Slabs<T> Multipliers { get; }

    /// <summary>One for each of the formulation's bounds, positive.</summary>
    public Slabs<T> BoundMultipliers { get; }

    public Slabs<T> Residuals { get; }

    /// <summary>The gradient of the objective.</summary>
    public Slabs<T> Gradient { get; }

    /// <summary>The gradient of objective + multipliers . residuals.</summary>
    public Slabs<T> Lagrangian { get; }

    public Slabs<T> Jacobian { get; }

    public Slabs<T> Hessian { get; }

    /// <summary>For each bound, p in its barrier term p * distance - ln distance, which is least at the distance 1 / p.</summary>
    public Slabs<T> BarrierSlopes { get; }

    /// <summary>The weight of the barrier slopes in the dual error: the barrier parameter where there is one, else 0.</summary>
    public double BarrierSlopeWeight { get; set; }

    public double Proximity { get; set; }

    public double Penalty { get; set; }

    public Merit Merit { get; private set; }

    public KktError Error { get; private set; }

    /// <summary>Whether the Hessian is zero in every scenario.</summary>
    public bool IsLinear { get; private set; }

    /// <summary>Evaluates everything at the current point. Returns whether it is all finite.</summary>
    /// <param name="withHessian">Whether the Hessian is wanted.</param>
    /// <param name="move">Changes a group's point first, in the same pass.</param>
    public bool Linearize(bool withHessian = true, Pass<T>? move = null)
    {
        this.withHessian = withHessian;
        this.move = move;
        Team.Run(linearize, Sum.FirstShared + Layout.Shared, Max.Count);
        ReadOnlySpan<double> sums = Team.Sums,
            maxima = Team.Maxima;
        double dual = maxima[Max.DualResidual];
        foreach (double sum in sums[Sum.FirstShared..])
            dual = Math.Max(dual, Math.Abs(sum) / Team.Scenarios);
        double multiplier = sums[Sum.Multipliers] / Team.Scenarios / Math.Max(1, Layout.Rows + Form.Bounds.Length);
        Merit = Merit.Of(Team);
        IsLinear = maxima[Max.Hessian] == 0;
        Error = new(
            Primal: maxima[Max.PrimalResidual],
            Dual: dual,
            MinComplementarity: -maxima[Max.NegatedComplementarity],
            MaxComplementarity: maxima[Max.Complementarity],
            MeanComplementarity: sums[Sum.Complementarity] / Team.Scenarios / Math.Max(1, Form.Bounds.Length),
            MeanMultiplier: multiplier,
            LargestPrimal: maxima[Max.Variable],
            LargestGradient: maxima[Max.Gradient],
            LargestMultiplier: maxima[Max.Multiplier]
        );
        bool hasFiniteHessian = double.IsFinite(maxima[Max.Hessian]);
        if (Balances is not null)
            Error = Error with { Dual = Math.Max(dual, Balances.Project(Lagrangian)) };
        return Merit.IsFinite && Error.IsFinite && hasFiniteHessian;
    }

    /// <summary>
    /// Moves the plain iterate to a point, which may lie on its bounds, and evaluates only what a quadratic model needs. Slacks take their
    /// rows' values. Returns whether the objective is finite.
    /// </summary>
    public bool LinearizeAt(PrimalDual<T> point)
    {
        source = point;
        Team.Run(linearizeAt, sums: 1);
        Merit = default(Merit) with { Objective = Team.Sums[0] / Team.Scenarios };
        return Merit.IsFinite;
    }

    /// <summary>The curvature of the proximity term in one variable.</summary>
    [MethodImpl(Jit.Inline)]
    public T ProximityCurvature(int group, nint variable)
    {
        T size = anchor[group][variable];
        return T.Broadcast(Proximity) / Vectors.Greater(T.Broadcast(1), size * size);
    }

    /// <summary>The multiplier that a point gives a bound. It is negative if it belongs to the opposite one.</summary>
    [MethodImpl(Jit.Inline)]
    public T MultiplierIn(PrimalDual<T> point, int group, in Bound bound)
    {
        int slack = bound.Index - Layout.Variables;
        T net = slack < 0 ? point.BoundMultipliers[group][bound.Index] : -point.Multipliers[group][Form.Slacks[slack].Row];
        return T.Broadcast(bound.Sign) * net;
    }

    /// <summary>Turns the program's rows at some primals into the residuals of the plain form.</summary>
    [MethodImpl(Jit.Hot)]
    private void ToResiduals(T* primals, T* rows)
    {
        var slacks = Form.Slacks;
        double[] targets = Form.Targets;
        for (int j = 0; j < Form.FirstElastic - Layout.Variables; j++)
            rows[slacks[j].Row] += T.Broadcast(slacks[j].Sign) * primals[Layout.Variables + j];
        for (int row = 0; row < targets.Length; row++)
            rows[row] -= T.Broadcast(targets[row]);
    }

    /// <summary>Turns the program's rows at some primals into residuals, and adds that point's merit to the first sums.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddMerit(in Group<T> group, T* primals, T* rows, T objective)
    {
        ToResiduals(primals, rows);

        // An elastic slack takes up all of its row's residual, so that the line search sees the true violation.
        Vectors.Copy(primals + Form.FirstElastic, rows, Form.Primals - Form.FirstElastic);
        Vectors.Clear(rows, Form.Primals - Form.FirstElastic);
        T violation = Vectors.Dot(default, rows, rows, Layout.Rows);

        group.Add(Merit.Sum.Objective, Form.IsElastic ? ElasticObjective(group.Index, primals) : objective);
        group.Add(Merit.Sum.BarrierTerms, BarrierTerms(primals, BarrierSlopes[group.Index]));
        group.Add(Merit.Sum.SquaredResiduals, violation);
        group.Raise(Max.PrimalResidual, Vectors.Norm(rows, Layout.Rows));
    }

    [MethodImpl(Jit.Hot)]
    private T BarrierTerms(T* primals, T* pulls)
    {
        // Four distances share one logarithm; their product cannot leave the range of a double.
        var bounds = Form.Bounds;
        T sum = default,
            product = T.Broadcast(1);
        for (int j = 0; j < bounds.Length; j++)
        {
            T distance = Vectors.Lesser(bounds[j].Distance(primals), T.Broadcast(1e60));
            sum = T.MultiplyAdd(distance, pulls[j], sum);
            product *= distance;
            if (j % 4 != 3 && j != bounds.Length - 1)
                continue;
            sum -= LaneMath.Log(product);
            product = T.Broadcast(1);
        }

        return sum;
    }

    [MethodImpl(Jit.Hot)]
    private T ElasticObjective(int group, T* primals)
    {
        T* slacks = primals + Form.FirstElastic;
        T squares = T.Broadcast(Penalty) * Vectors.Dot(default, slacks, slacks, Form.Primals - Form.FirstElastic);
        for (nint i = 0; i < Layout.Variables; i++)
        {
            T away = primals[i] - anchor[group][i];
            squares += ProximityCurvature(group, i) * away * away;
        }

        return T.Broadcast(0.5) * squares;
    }

    [MethodImpl(Jit.Hot)]
    private void Linearize(in Group<T> group)
    {
        move?.Invoke(group);
        int g = group.Index;
        T* primals = Primals[g],
            y = Multipliers[g],
            gradient = Gradient[g],
            lagrangian = Lagrangian[g];
        T objective = Program.Differentiate(
            group.Worker,
            g,
            primals,
            Form.IsElastic ? 0 : 1,
            y,
            Residuals[g],
            Jacobian[g],
            withHessian ? Hessian[g] : null
        );
        AddMerit(group, primals, Residuals[g], objective);
        if (Form.IsElastic)
        {
            for (nint i = 0; i < Layout.Variables; i++)
                gradient[i] = ProximityCurvature(g, i) * (primals[i] - anchor[g][i]);
            for (nint i = Form.FirstElastic; i < Form.Primals; i++)
                gradient[i] = T.Broadcast(Penalty) * primals[i];
        }
        else
        {
            BlockProducts.Gradient(Layout, Jacobian[g], gradient);
            Program.AddRemainder(group.Worker, g, primals, gradient, null);
        }

        Vectors.Copy(lagrangian, gradient, Form.Primals);
        BlockProducts.AddTransposed(Layout, Jacobian[g], y, lagrangian);
        var slacks = Form.Slacks;
        for (int j = 0; j < slacks.Length; j++)
            lagrangian[Layout.Variables + j] += T.Broadcast(slacks[j].Sign) * y[slacks[j].Row];
        MeasureErrors(group);
    }

    [MethodImpl(Jit.Hot)]
    private void LinearizeAt(in Group<T> group)
    {
        int g = group.Index;
        T* primals = Primals[g],
            rows = Residuals[g];
        Vectors.Copy(primals, source!.Variables[g], Layout.Variables);
        Vectors.Copy(Multipliers[g], source.Multipliers[g], Layout.Rows);
        group.Add(0, Program.Differentiate(group.Worker, g, primals, 1, Multipliers[g], rows, Jacobian[g], Hessian[g]));
        BlockProducts.Gradient(Layout, Jacobian[g], Gradient[g]);
        for (int j = 0; j < Form.Slacks.Length; j++)
            primals[Layout.Variables + j] = rows[Form.Slacks[j].Row];
        ToResiduals(primals, rows);
    }

    [MethodImpl(Jit.Hot)]
    private void MeasureErrors(in Group<T> group)
    {
        int g = group.Index;
        var bounds = Form.Bounds;
        T* primals = Primals[g],
            y = Multipliers[g],
            z = BoundMultipliers[g],
            dual = scratch[group.Worker];
        T least = T.Broadcast(double.PositiveInfinity),
            greatest = -least,
            multipliers = default,
            products = default;
        Vectors.Copy(dual, Lagrangian[g], Form.Primals);
        for (int j = 0; j < bounds.Length; j++)
        {
            T product = z[j] * bounds[j].Distance(primals);
            least = Vectors.Lesser(least, product);
            greatest = Vectors.Greater(greatest, product);
            dual[bounds[j].Index] -= T.Broadcast(bounds[j].Sign) * (z[j] - T.Broadcast(BarrierSlopeWeight) * BarrierSlopes[g][j]);
            multipliers += z[j];
            products += product;
        }

        for (nint row = 0; row < Layout.Rows; row++)
            multipliers += T.Abs(y[row]);

        // Their errors are known only once all scenarios have been summed.
        foreach (int balanced in Layout.Balanced)
            dual[balanced] = default;

        group.Raise(Max.Hessian, Vectors.Norm(Hessian[g], Layout.Lengths.Hessian));
        group.Add(Sum.Multipliers, multipliers);
        group.Add(Sum.Complementarity, products);
        for (int i = 0; i < Layout.Shared; i++)
            group.Add(Sum.FirstShared + i, dual[Layout.FirstShared + i]);
        group.Raise(
            Max.DualResidual,
            T.Max(Vectors.Norm(dual, Layout.FirstShared), Vectors.Norm(dual + Layout.Variables, Form.Slacks.Length))
        );
        group.Raise(Max.NegatedComplementarity, -least);
        group.Raise(Max.Complementarity, greatest);
        group.Raise(Max.Variable, Vectors.Norm(primals, Layout.Variables));
        group.Raise(Max.Gradient, Vectors.Norm(Gradient[g], Layout.Variables));
        group.Raise(Max.Multiplier, Vectors.Norm(y, Layout.Rows));
    }

    /// <summary>The sums of a linearization, which follow the merit's.</summary>
    private static class Sum
    {
        public const int Multipliers = Merit.Sum.Count;
        public const int Complementarity = Multipliers + 1;

        /// <summary>The Lagrangian's gradient by the shared variables.</summary>
        public const int FirstShared = Complementarity + 1;
    }

    /// <summary>The maxima of a linearization. The first is the merit's.</summary>
    private static class Max
    {
        public const int PrimalResidual = 0;
        public const int DualResidual = 1;
        public const int NegatedComplementarity = 2;
        public const int Complementarity = 3;
        public const int Variable = 4;
        public const int Gradient = 5;
        public const int Multiplier = 6;
        public const int Hessian = 7;
        public const int Count = 8;
    }
}
