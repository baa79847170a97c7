using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Independent;

/// <summary>A Newton direction, measured in each lane.</summary>
/// <param name="Longest">The longest step that keeps the primals off their bounds.</param>
/// <param name="DualLength">The longest that keeps the bounds' multipliers positive.</param>
/// <param name="Slope">The derivative of the barrier objective.</param>
/// <param name="Size">The largest change of a primal, relative to its size.</param>
internal readonly record struct LaneDirection<T>(T Longest, T DualLength, T Slope, T Size);

/// <summary>The vector work of a <see cref="LaneSolver{T}"/>: an iterate of one group, with no total across its lanes.</summary>
internal sealed unsafe class LaneIterate<T>
    where T : unmanaged, ILanes<T>
{
    private readonly IBlockProgram<T> program;
    private readonly PrimalDual<T> point;
    private readonly BlockLayout layout;
    private readonly SlackForm form;
    private readonly KktSystem<T> system;
    private readonly Pass<T> pose;
    private readonly T[] targets;
    private readonly T* x;
    private readonly T* z;
    private readonly T* residuals;
    private readonly T* gradient;
    private readonly T* lagrangian;
    private readonly T* scratch;
    private readonly T* trialRows;
    private readonly Merit[] merits = new Merit[T.Count];
    private readonly KktError[] errors = new KktError[T.Count];

    /// <summary>For each bound, the slope that keeps a variable without an opposite one from drifting off.</summary>
    private readonly double[] slopes;
    private T barrier;
    private T damping;
    private T disregarded;

    public LaneIterate(SolverContext<T> context, T[] shifts)
    {
        var arena = context.Arena;
        program = context.Program;
        point = context.Point;
        layout = program.Layout;
        form = new(program.VariableBounds, program.RowBounds, program.Facts, elasticRows: 0, isElastic: false);
        var (jacobian, hessian) = layout.Lengths;
        system = new(context.Team, layout, form.Slacks, arena.Slabs<T>(1, jacobian), arena.Slabs<T>(1, hessian), arena);
        pose = Pose;
        targets = [.. shifts.Select((shift, row) => shift + T.Broadcast(form.Targets[row]))];
        x = arena.Allocate<T>(form.Primals);
        z = arena.Allocate<T>(form.Bounds.Length);
        residuals = arena.Allocate<T>(layout.Rows);
        gradient = arena.Allocate<T>(form.Primals);
        lagrangian = arena.Allocate<T>(form.Primals);
        scratch = arena.Allocate<T>(form.Primals);
        trialRows = arena.Allocate<T>(layout.Rows);
        bool IsOneSided(Bounds range) => !double.IsFinite(range.Upper - range.Lower);
        slopes = Array.ConvertAll(form.Bounds, bound => IsOneSided(form.PrimalBounds[bound.Index]) ? Tuning.Barrier.OneSidedSlope : 0);
    }

    /// <summary>The rows' multipliers stay in the point.</summary>
    private T* Y => point.Multipliers[0];

    private T* Direction => system.Solution[0];

    /// <summary>Takes up the point, a little inside its bounds, and returns each lane's merit.</summary>
    public Merit[] Enter(T firstBarrier)
    {
        Vectors.Copy(x, point.Variables[0], layout.Variables);
        MoveInside(firstBarrier, 0, layout.Variables);
        if (form.Slacks.Length > 0)
            program.Evaluate(0, 0, x, residuals);
        for (int j = 0; j < form.Slacks.Length; j++)
            x[layout.Variables + j] = residuals[form.Slacks[j].Row] - targets[form.Slacks[j].Row];
        MoveInside(firstBarrier, layout.Variables, form.Primals);
        return Try(default);
    }

    public void Leave()
    {
        T* net = point.BoundMultipliers[0];
        Vectors.Copy(point.Variables[0], x, layout.Variables);
        Vectors.Clear(net, layout.Variables);
        for (int j = 0; j < form.Bounds.Length && form.Bounds[j].Index < layout.Variables; j++)
            net[form.Bounds[j].Index] += T.Broadcast(form.Bounds[j].Sign) * z[j];
    }

    /// <summary>Evaluates all derivatives, and returns each lane's errors.</summary>
    [MethodImpl(Jit.Hot)]
    public KktError[] Linearize()
    {
        T* jacobian = system.Jacobian[0];
        program.Differentiate(0, 0, x, 1, Y, residuals, jacobian, system.Hessian[0]);
        ToResiduals(x, residuals);
        BlockProducts.Gradient(layout, jacobian, gradient);
        Vectors.Copy(lagrangian, gradient, form.Primals);
        BlockProducts.AddTransposed(layout, jacobian, Y, lagrangian);
        for (int j = 0; j < form.Slacks.Length; j++)
            lagrangian[layout.Variables + j] += T.Broadcast(form.Slacks[j].Sign) * Y[form.Slacks[j].Row];

        Vectors.Copy(scratch, lagrangian, form.Primals);
        T least = T.Broadcast(double.PositiveInfinity),
            greatest = -least,
            products = default,
            sum = default;
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            T product = z[j] * bound.Distance(x);
            least = Vectors.Lesser(least, product);
            greatest = Vectors.Greater(greatest, product);
            products += product;
            sum += z[j];
            scratch[bound.Index] -= T.Broadcast(bound.Sign) * (z[j] - barrier * T.Broadcast(slopes[j]));
        }
        for (int row = 0; row < layout.Rows; row++)
            sum += T.Abs(Y[row]);

        // A Hessian that is not finite makes the dual error so too.
        T primal = Vectors.Norm(residuals, layout.Rows),
            dual = Vectors.Norm(scratch, form.Primals) + T.Broadcast(0) * Vectors.Norm(system.Hessian[0], layout.Lengths.Hessian),
            variable = Vectors.Norm(x, layout.Variables),
            slope = Vectors.Norm(gradient, layout.Variables),
            multiplier = Vectors.Norm(Y, layout.Rows);
        for (int lane = 0; lane < T.Count; lane++)
            errors[lane] = new(
                Primal: Lane.Get(primal, lane),
                Dual: Lane.Get(dual, lane),
                MinComplementarity: Lane.Get(least, lane),
                MaxComplementarity: Lane.Get(greatest, lane),
                MeanComplementarity: Lane.Get(products, lane) / Math.Max(1, form.Bounds.Length),
                MeanMultiplier: Lane.Get(sum, lane) / Math.Max(1, layout.Rows + form.Bounds.Length),
                LargestPrimal: Lane.Get(variable, lane),
                LargestGradient: Lane.Get(slope, lane),
                LargestMultiplier: Lane.Get(multiplier, lane)
            );
        return errors;
    }

    /// <summary>Some lanes get the matrix of a healthy one from now on, since a factorization must succeed in all.</summary>
    public void Disregard(T lanes, int healthy)
    {
        disregarded = lanes;
        if (T.All(~lanes))
            return;
        Borrow(system.Jacobian[0], layout.Lengths.Jacobian, healthy);
        Borrow(system.Hessian[0], layout.Lengths.Hessian, healthy);
    }

    /// <summary>Solves the Newton system. If that fails, it tells the lanes that no regularization could help.</summary>
    public bool FindDirection(T barriers, T dampings, out T unfit)
    {
        (barrier, damping) = (barriers, dampings);
        bool isFactored = system.Factor(pose: pose);
        unfit = ~T.LessThanOrEqual(system.RegularizationOf(0), T.Broadcast(Tuning.Kkt.MaxRegularization));
        if (isFactored)
            system.SolveOnce();
        return isFactored;
    }

    [MethodImpl(Jit.Hot)]
    public LaneDirection<T> Measure()
    {
        T one = T.Broadcast(1),
            primalFall = default,
            dualFall = default,
            barrierSlope = default,
            size = default;
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            T distance = bound.Distance(x),
                away = T.Broadcast(bound.Sign) * Direction[bound.Index],
                growth = away / distance;
            primalFall = Vectors.Greater(primalFall, -growth);
            dualFall = Vectors.Greater(dualFall, one + growth - barrier / (distance * z[j]));
            barrierSlope += T.Broadcast(slopes[j]) * away - growth;
        }
        for (int i = 0; i < form.Primals; i++)
            size = T.Max(size, T.Abs(Direction[i]) / (one + T.Abs(x[i])));

        T share = T.Min(T.Max(one - barrier, T.Broadcast(Tuning.Step.BoundaryShare)), T.Broadcast(1 - 1e-10));
        T slope = Vectors.Dot(barrier * barrierSlope, gradient, Direction, form.Primals);
        return new(share / T.Max(share, primalFall), share / T.Max(share, dualFall), slope, size);
    }

    /// <summary>Each lane's merit at its step length.</summary>
    [MethodImpl(Jit.Hot)]
    public Merit[] Try(T lengths)
    {
        Vectors.Copy(scratch, x, form.Primals);
        Advance(scratch, lengths, Direction, form.Primals);
        T objective = program.Evaluate(0, 0, scratch, trialRows),
            terms = default,
            product = T.Broadcast(1);
        ToResiduals(scratch, trialRows);
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            // Four distances share one logarithm.
            T distance = form.Bounds[j].Distance(scratch);
            terms = T.MultiplyAdd(T.Broadcast(slopes[j]), distance, terms);
            product *= distance;
            if (j % 4 == 3 || j == form.Bounds.Length - 1)
                (terms, product) = (terms - LaneMath.Log(product), T.Broadcast(1));
        }

        T violation = T.Sqrt(Vectors.Dot(default, trialRows, trialRows, layout.Rows)),
            worst = Vectors.Norm(trialRows, layout.Rows);
        for (int lane = 0; lane < T.Count; lane++)
            merits[lane] = new(Lane.Get(objective, lane), Lane.Get(terms, lane), Lane.Get(violation, lane), Lane.Get(worst, lane));
        return merits;
    }

    [MethodImpl(Jit.Hot)]
    public void Take(T lengths, T dualLengths)
    {
        T moves = T.LessThan(default, lengths);
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            T change = (barrier - z[j] * T.Broadcast(bound.Sign) * Direction[bound.Index]) / bound.Distance(x) - z[j];
            z[j] += (dualLengths * change) & moves;
        }

        Advance(x, lengths, Direction, form.Primals);
        Advance(Y, lengths, Direction + form.Primals, layout.Rows);
    }

    /// <summary>A lane of length zero stays as it is, whatever its direction holds.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Advance(T* values, T lengths, T* direction, int count)
    {
        T moves = T.LessThan(default, lengths);
        for (int i = 0; i < count; i++)
            values[i] += (lengths * direction[i]) & moves;
    }

    private void Borrow(T* values, int count, int healthy)
    {
        for (int i = 0; i < count; i++)
            values[i] = T.Choose(disregarded, T.Broadcast(Lane.At(ref values[i], healthy)), values[i]);
    }

    [MethodImpl(Jit.Hot)]
    private void ToResiduals(T* primals, T* rows)
    {
        for (int j = 0; j < form.Slacks.Length; j++)
            rows[form.Slacks[j].Row] += T.Broadcast(form.Slacks[j].Sign) * primals[layout.Variables + j];
        for (int row = 0; row < layout.Rows; row++)
            rows[row] -= targets[row];
    }

    /// <summary>Moves a range of primals off their bounds, and gives those bounds their multipliers.</summary>
    private void MoveInside(T mu, int first, int end)
    {
        barrier = mu;
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            if (bound.Index < first || bound.Index >= end)
                continue;
            int slack = bound.Index - layout.Variables;
            T sign = T.Broadcast(bound.Sign),
                given = sign * (slack < 0 ? point.BoundMultipliers[0][bound.Index] : -Y[form.Slacks[slack].Row]),
                margin = T.Broadcast(bound.Margin);
            if (point.IsWarm)
                margin = T.Min(margin, mu / T.Max(given, T.Sqrt(mu)));
            T inside = T.Broadcast(bound.Value) + sign * margin;
            x[bound.Index] = T.Choose(T.LessThan(sign * x[bound.Index], sign * inside), inside, x[bound.Index]);
            z[j] = point.IsWarm ? T.Max(given, mu / bound.Distance(x)) : T.Broadcast(1);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Pose(in Group<T> group)
    {
        T* diagonal = system.Diagonal[0],
            side = system.RightSide[0];
        Vectors.Clear(diagonal, form.Primals);
        for (int i = 0; i < layout.Variables; i++)
            diagonal[i] = damping * T.Broadcast(system.RegularizationShares[i]);
        for (int i = 0; i < form.Primals; i++)
            side[i] = -lagrangian[i];
        for (int row = 0; row < layout.Rows; row++)
            side[form.Primals + row] = -residuals[row];
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            T inverse = T.Broadcast(1) / bound.Distance(x);
            diagonal[bound.Index] += z[j] * inverse;
            side[bound.Index] += T.Broadcast(bound.Sign) * barrier * (inverse - T.Broadcast(slopes[j]));
        }

        for (int i = 0; i < form.Primals && !T.All(~disregarded); i++)
            diagonal[i] = T.Choose(disregarded, T.Broadcast(1), diagonal[i]);
    }
}
