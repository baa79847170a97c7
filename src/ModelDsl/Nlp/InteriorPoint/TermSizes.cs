using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// The terms of the cost and the errors of the rows at an iterate. Sums are means over the scenarios, in the scaled cost.
/// </summary>
/// <param name="Slopes">The sum of |term of the Lagrangian's gradient| * |variable|.</param>
/// <param name="DecisionSlopes">The same over the decisions alone, each at its largest in the scenario.</param>
/// <param name="ObjectiveSlopes">The same for the objective's own terms.</param>
/// <param name="Curvatures">The sum of |Hessian entry| * |variable| * |variable|.</param>
/// <param name="Response">What the slopes and the curvatures of the decisions come to, with none smaller than its scale.</param>
/// <param name="ResidualWorth">What the residuals are worth, by their multipliers.</param>
/// <param name="WideningWorth">What the widening of the bounds is worth.</param>
/// <param name="Residual">The largest residual beside its row's terms, with each variable at its largest in the scenario.</param>
/// <param name="LooseResidual">The same with each variable no smaller than its scale.</param>
/// <param name="LocalResidual">The same with each variable as it is at that time.</param>
/// <param name="Excess">The furthest that a row passes its stated bound, beside its terms.</param>
internal readonly record struct Terms(
    double Slopes,
    double DecisionSlopes,
    double ObjectiveSlopes,
    double Curvatures,
    double Response,
    double ResidualWorth,
    double WideningWorth,
    double Residual,
    double LooseResidual,
    double LocalResidual,
    double Excess
);

/// <summary>Measures the <see cref="Terms"/> that a certificate compares an iterate's errors with.</summary>
internal sealed unsafe class TermSizes<T>
    where T : unmanaged, ILanes<T>
{
    private const double Epsilon = Tuning.Optimality.Epsilon;

    private readonly Iterate<T> iterate;
    private readonly BlockLayout layout;
    private readonly ProgramFacts facts;
    private readonly double tolerance;
    private readonly int quantities;
    private readonly Slabs<T> scratch;
    private readonly Pass<T> measure;

    public TermSizes(Iterate<T> iterate, double tolerance, Arena arena)
    {
        this.iterate = iterate;
        this.tolerance = tolerance;
        layout = iterate.Layout;
        facts = iterate.Program.Facts!;
        quantities = facts.Quantities.DefaultIfEmpty().Max() + 1;
        scratch = arena.Scratch<T>(iterate.Team.Workers, quantities + 2 * layout.Variables + 4 * layout.Rows);
        measure = MeasureTerms;
    }

    public Terms Measure()
    {
        var team = iterate.Team;
        team.Run(measure, Sum.Count, Max.Count);
        ReadOnlySpan<double> sums = team.Sums,
            maxima = team.Maxima;
        return new(
            Slopes: sums[Sum.Slopes] / team.Scenarios,
            DecisionSlopes: sums[Sum.DecisionSlopes] / team.Scenarios,
            ObjectiveSlopes: sums[Sum.ObjectiveSlopes] / team.Scenarios,
            Curvatures: sums[Sum.Curvatures] / team.Scenarios,
            Response: sums[Sum.Response] / team.Scenarios,
            ResidualWorth: sums[Sum.ResidualWorth] / team.Scenarios,
            WideningWorth: sums[Sum.WideningWorth] / team.Scenarios,
            Residual: maxima[Max.Residual],
            LooseResidual: maxima[Max.LooseResidual],
            LocalResidual: maxima[Max.LocalResidual],
            Excess: Math.Max(0, maxima[Max.Excess])
        );
    }

    [MethodImpl(Jit.Hot)]
    private void MeasureTerms(in Group<T> group)
    {
        int g = group.Index;
        T* x = iterate.Primals[g],
            y = iterate.Multipliers[g],
            jacobian = iterate.Jacobian[g],
            hessian = iterate.Hessian[g];
        T* largest = scratch[group.Worker],
            sizes = largest + quantities,
            columnTerms = sizes + layout.Variables;
        T* rowTerms = columnTerms + layout.Variables,
            rowSlopes = rowTerms + layout.Rows,
            localTerms = rowSlopes + layout.Rows,
            linearParts = localTerms + layout.Rows;
        Vectors.Clear(largest, quantities + 2 * layout.Variables + 4 * layout.Rows);

        // A state that passes through zero is as large there as elsewhere in its scenario.
        int[] quantityOf = facts.Quantities;
        for (int i = 0; i < quantityOf.Length; i++)
            largest[quantityOf[i]] = Vectors.Greater(largest[quantityOf[i]], T.Abs(x[i]));
        for (int i = 0; i < quantityOf.Length; i++)
            sizes[i] = largest[quantityOf[i]];

        T objectiveSlopes = default;
        foreach (var (row, column, index) in layout.Jacobian)
        {
            T slope = T.Abs(jacobian[index]);
            if (row == BlockLayout.Objective)
            {
                columnTerms[column] += iterate.Form.IsElastic ? default : slope;
                objectiveSlopes = T.MultiplyAdd(slope, T.Abs(x[column]), objectiveSlopes);
                continue;
            }
            columnTerms[column] = T.MultiplyAdd(slope, T.Abs(y[row]), columnTerms[column]);
            rowTerms[row] = T.MultiplyAdd(slope, sizes[column], rowTerms[row]);
            localTerms[row] = T.MultiplyAdd(slope, T.Abs(x[column]), localTerms[row]);
            linearParts[row] = T.MultiplyAdd(jacobian[index], x[column], linearParts[row]);
            rowSlopes[row] += slope;
        }
        foreach (var stage in layout.Stages)
        {
            for (int i = 0; i < stage.Defects; i++)
            {
                rowTerms[stage.FirstRow + i] += sizes[stage.FirstNext + i];
                rowSlopes[stage.FirstRow + i] += T.Broadcast(1);
            }
        }

        T slopes = default,
            decisionSlopes = default,
            curvatures = default,
            response = default;
        for (int i = 0; i < quantityOf.Length; i++)
        {
            T term = columnTerms[i] * T.Abs(x[i]);
            slopes += term;
            if (!facts.IsDecision[i])
                continue;
            // A move may rest at zero wherever it has a slope, as where limits on the states alone set the others.
            decisionSlopes += columnTerms[i] * sizes[i];
            response += term + columnTerms[i];
        }

        foreach (var (row, column, index) in layout.Hessian)
        {
            T term = T.Abs(hessian[index] * x[row] * x[column]);
            curvatures += term;
            if (row == column && facts.IsDecision[row])
                response += term + T.Abs(hessian[index]);
        }

        group.Add(Sum.Response, response);
        group.Add(Sum.Slopes, slopes);
        group.Add(Sum.ObjectiveSlopes, objectiveSlopes);
        group.Add(Sum.DecisionSlopes, decisionSlopes);
        group.Add(Sum.Curvatures, curvatures);
        for (int row = 0; row < layout.Rows; row++)
            group.Raise(Max.LocalResidual, T.Abs(iterate.Residuals[g][row]) / (localTerms[row] + T.Broadcast(1e-300)));
        MeasureRows(group, rowTerms, rowSlopes);
        MeasureExcesses(group, rowTerms, rowSlopes, localTerms, linearParts);
    }

    /// <param name="group">The scenarios.</param>
    /// <param name="terms">For each row, the sum of |derivative| * |variable|.</param>
    /// <param name="slopes">For each row, the sum of |derivative| * the variable's scale.</param>
    [MethodImpl(Jit.Hot)]
    private void MeasureRows(in Group<T> group, T* terms, T* slopes)
    {
        int g = group.Index;
        var form = iterate.Form;
        T* x = iterate.Primals[g],
            y = iterate.Multipliers[g],
            residuals = iterate.Residuals[g];

        // A constant within a row is no term of it, but brings its rounding.
        T constantShare = T.Broadcast(8 * Epsilon / tolerance);
        for (int j = 0; j < form.Slacks.Length; j++)
            terms[form.Slacks[j].Row] += constantShare * T.Abs(x[layout.Variables + j]);

        T worst = default,
            looseWorst = default,
            worth = default,
            tiny = T.Broadcast(1e-300);
        for (int row = 0; row < layout.Rows; row++)
        {
            T own = terms[row] += constantShare * T.Broadcast(Math.Abs(form.Targets[row])) + tiny;
            T residual = T.Abs(residuals[row]);

            // A flat row, such as a limit on what no decision moves, has no terms. Its limit stands in for them, or else its scale.
            // At a limit of zero, its slack is only a remnant.
            T limit = (own - tiny) / constantShare;
            T flat = T.Choose(T.LessThan(T.Broadcast(tolerance), limit), limit, T.Broadcast(1)) & T.Equal(slopes[row], default);
            worst = Vectors.Greater(worst, residual / (own + flat + T.Broadcast(Tuning.Optimality.ZeroShare) * slopes[row]));
            looseWorst = Vectors.Greater(looseWorst, residual / (own + flat + slopes[row]));
            worth += T.Abs(y[row]) * Vectors.Greater(default, residual - T.Broadcast(4 * Epsilon) * own);
        }
        group.Raise(Max.Residual, worst);
        group.Raise(Max.LooseResidual, looseWorst);
        group.Add(Sum.ResidualWorth, worth);
    }

    /// <param name="group">The scenarios.</param>
    /// <param name="terms">As for <see cref="MeasureRows"/>.</param>
    /// <param name="slopes">The same.</param>
    /// <param name="localTerms">For each row, its terms with each variable as it is at that time.</param>
    /// <param name="linearParts">For each row, the sum of those with their signs.</param>
    [MethodImpl(Jit.Hot)]
    private void MeasureExcesses(in Group<T> group, T* terms, T* slopes, T* localTerms, T* linearParts)
    {
        var form = iterate.Form;
        T* x = iterate.Primals[group.Index],
            z = iterate.BoundMultipliers[group.Index];

        T worstExcess = default,
            wideningWorth = default;
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            if (bound.Stated == bound.Value)
                continue;
            T excess = Vectors.Greater(default, T.Broadcast(bound.Sign) * (T.Broadcast(bound.Stated) - x[bound.Index]));
            wideningWorth += z[j] * excess;
            if (bound.Index < layout.Variables)
                continue;
            int row = form.Slacks[bound.Index - layout.Variables].Row;

            worstExcess = Vectors.Greater(worstExcess, (excess / (terms[row] + slopes[row])) & ~T.Equal(slopes[row], default));

            // A row whose scale is far too large can hide a real violation within the widening, or within its residual. What is left of
            // zeros differs from that: it is a sum of powers, so its linear part is a small multiple of its value.
            T value = x[bound.Index] + iterate.Residuals[group.Index][row] - T.Broadcast(bound.Stated),
                degree = linearParts[row] / value;
            T isRemnant = T.LessThan(T.Broadcast(0.9), degree) & T.LessThan(degree, T.Broadcast(4.5));
            T share = T.Broadcast(-bound.Sign * Tuning.Optimality.LocalShare) * value / (localTerms[row] + T.Abs(value - linearParts[row]));
            worstExcess = Vectors.Greater(worstExcess, share & ~isRemnant & T.LessThan(default, localTerms[row]));
        }
        group.Raise(Max.Excess, worstExcess);
        group.Add(Sum.WideningWorth, wideningWorth);
    }

    /// <summary>The sums of the terms: each is a change of the cost.</summary>
    private static class Sum
    {
        public const int Slopes = 0;
        public const int DecisionSlopes = 1;
        public const int Curvatures = 2;
        public const int ResidualWorth = 3;
        public const int WideningWorth = 4;
        public const int ObjectiveSlopes = 5;
        public const int Response = 6;
        public const int Count = 7;
    }

    /// <summary>The maxima of the rows' errors.</summary>
    private static class Max
    {
        public const int Residual = 0;
        public const int LooseResidual = 1;
        public const int Excess = 2;
        public const int LocalResidual = 3;
        public const int Count = 4;
    }
}
