using ModelDsl.Nlp.Kkt.Sweeps;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>
/// The work of a Newton step, which is a factorization and a few solves, by each way to factor a chain of stages. The unit is one
/// multiply-add on lanes in a dense product. Nothing that differs between ranks or with the threads enters.
/// </summary>
/// <param name="stages">The chain.</param>
/// <param name="ownBorder">The number of a scenario's own variables in the border.</param>
/// <param name="shared">The number of shared ones.</param>
/// <param name="scenarios">Their number on all ranks.</param>
/// <param name="lanes">The number of scenarios in a group.</param>
/// <param name="isElastic">Whether each defect has a slip.</param>
internal sealed class OperationCounts(Stage[] stages, int ownBorder, int shared, int scenarios, int lanes, bool isElastic)
{
    /// <summary>The back-solves of a step: the affine direction, the centered one, a correction and a refinement.</summary>
    public const int Solves = 4;

    /// <summary>What an operation through an index costs.</summary>
    public const double Indexed = 3;

    /// <summary>What a value costs that is stored for all groups or summed across lanes, and so passes through memory.</summary>
    private const double Streamed = 12;

    /// <summary>The fill of an interior's LU factors, whose pivots are not known before its values are.</summary>
    private const double Fill = 1.5;

    /// <summary>The indexed operations that it takes to enter a stage twice.</summary>
    private const int Entering = 60;

    /// <summary>The share of its sweep that is left to a stage with a <see cref="SharedTail{T}"/>.</summary>
    private const double WithSharedTail = 0.6;

    /// <summary>Stored directions cost memory, and their conjugation the square of their number.</summary>
    public const int MostDirections = 400;

    /// <summary>Fewer than these are no sign that the mean block is a poor preconditioner.</summary>
    private const int FewestDirections = 60;

    /// <summary>
    /// Dense stages are condensed on several threads, and a correction can skip most of them. So sweeps must save this factor.
    /// </summary>
    private const double Margin = 1.25;

    private readonly BorderSpans spans = new(stages, ownBorder + shared);
    private double? byStages;
    private double? bySweeps;

    /// <summary>The least of the factorings that suit a chain.</summary>
    public Factoring Cheapest => shared > 0 && ImplicitSweeps() < Formed() ? Factoring.ImplicitSweeps : CheapestFormed;

    /// <summary>Its work.</summary>
    public double Least => Cheapest == Factoring.ImplicitSweeps ? ImplicitSweeps() : Formed();

    /// <summary>The least of those that form the Schur complement.</summary>
    public Factoring CheapestFormed => Margin * BySweeps < ByStages ? Factoring.Sweeps : Factoring.Stages;

    /// <summary>Whether the blocks' sweeps should <see cref="SweepPlan.KeepsCostToGo"/>.</summary>
    public bool BlocksKeepCostToGo => KeepsCostToGo(ownBorder, lanes);

    public bool MeanKeepsCostToGo => KeepsCostToGo(ownBorder + shared, width: 1);

    /// <summary>The iterations of conjugate gradients beyond which a step would have been cheaper with a formed complement.</summary>
    public int MaxDirections => (int)Math.Clamp(Formed() / Product(), FewestDirections, MostDirections);

    /// <summary>
    /// The iterations of conjugate gradients that a step is expected to take, in its factorization and all its solves. A single
    /// scenario is its own mean.
    /// </summary>
    public int Products => scenarios == 1 ? 2 * Solves : 6 * Solves;

    public double Groups => Math.Ceiling((double)scenarios / lanes);

    private double ByStages => byStages ??= Stages();

    private double BySweeps => bySweeps ??= Sweeps();

    /// <summary>The work of <see cref="Factoring.Stages"/>.</summary>
    private double Stages()
    {
        if (!BlockLayout.FitsDense(stages))
            return double.PositiveInfinity;
        double border = ownBorder + shared,
            dense = ownBorder * border * border / 2,
            other = Streamed * border * border / 2,
            reach = 0;
        for (int k = stages.Length - 1; k >= 0; k--)
        {
            var stage = stages[k];
            double width = stage.Width,
                defects = stage.Defects,
                slips = isElastic ? defects : 0;
            reach = Math.Max(reach, stage.Touches.Length == 0 ? 0 : stage.Touches[^1] + 1);
            dense += defects * width * (defects + reach) + stage.Rows * width * width / 2;
            dense += Elimination(stage.Controls, stage.States + reach) + Elimination(slips, slips + reach);
            other += Streamed * Dense(lanes) * (1 + Solves) * (stage.Own + 2 * slips) * (width / 2 + reach);
            if (stage.Sparse is not null)
                other += Pass(stage) * (Quad.Blocks(stage.Width) * FourColumns(lanes) + 2 * Solves);
        }

        return Groups * (Dense(lanes) * dense + other) + Complement();
    }

    /// <summary>The work of <see cref="Factoring.Sweeps"/>.</summary>
    private double Sweeps()
    {
        // Without decisions that react, a column's sweeps begin at the stage that reads it: halfway, on average.
        double column = HasDecisions(ownBorder) ? Solve(ownBorder) : Solve(ownBorder) / 2;
        return Blocks() + Groups * (Quad.Blocks(shared) * FourColumns(lanes) * column + Streamed * shared * shared / 2) + Complement();
    }

    /// <summary>The work of <see cref="Factoring.ImplicitSweeps"/>.</summary>
    private double ImplicitSweeps() => Blocks() + Fronts(ownBorder + shared, width: 1, MeanKeepsCostToGo) + Products * Product();

    /// <summary>The work to eliminate some variables of a dense symmetric matrix, in which others remain.</summary>
    private static double Elimination(double pivots, double others) => pivots * (pivots * pivots / 6 + (pivots + others) * others / 2);

    /// <summary>With one lane, dense products run along their rows in vectors.</summary>
    private static double Dense(int width) => width == 1 ? 0.25 : 1;

    /// <summary>Four columns share their indices, and with one lane their vector too.</summary>
    private static double FourColumns(int width) => width == 1 ? 1.3 : 2.5;

    /// <summary>One column through a stage and back.</summary>
    private static double Pass(Stage stage)
    {
        double width = stage.Width,
            entries = stage.Sparse is var (jacobian, hessian)
                ? (stage.Condensed > 0 ? Fill : 1) * jacobian.Length + hessian.Length
                : (stage.Rows + width / 2) * width;
        return Indexed * (2 * entries + 4 * (width + stage.Condensed) + Entering);
    }

    private double Formed() => Math.Min(ByStages, BySweeps);

    /// <summary>To factor a formed Schur complement, and to solve with it.</summary>
    public double Complement() =>
        shared > BlockLayout.MaxExplicit ? double.PositiveInfinity : 0.5 * Elimination(shared, 0) + (double)Solves * shared * shared;

    /// <summary>An iteration of conjugate gradients.</summary>
    private double Product() => Groups * Solve(ownBorder) + Solve(ownBorder + shared) / 2;

    /// <summary>To factor the blocks by sweeps, and to solve with them.</summary>
    private double Blocks() => Groups * (Fronts(ownBorder, lanes, BlocksKeepCostToGo) + Solves * (shared > 0 ? 2 : 1) * Solve(ownBorder));

    private bool KeepsCostToGo(int freeBorder, int width) => Fronts(freeBorder, width, true) < Fronts(freeBorder, width, false);

    private bool HasDecisions(int freeBorder) => freeBorder > 0 || isElastic || Array.Exists(stages, stage => stage.Controls > 0);

    private (double Decisions, double Inputs) FrontOf(Stage stage, (int New, int Carried) border) =>
        (stage.Controls + border.New + (isElastic ? stage.Defects : 0), stage.States + border.Carried);

    /// <summary>One solve by sweeps, where some leading variables of the border are decisions.</summary>
    private double Solve(int freeBorder)
    {
        var border = spans.Counts(freeBorder);
        double sum = 0;
        for (int k = 0; k < stages.Length; k++)
        {
            var (decisions, inputs) = FrontOf(stages[k], border[k]);
            sum += Pass(stages[k]) + Indexed * decisions * (decisions + 2 * inputs);
        }

        return HasDecisions(freeBorder) ? 2 * sum : sum;
    }

    /// <summary>To fill and factor the fronts of <see cref="SweptRiccati{T}"/>.</summary>
    private double Fronts(int freeBorder, int width, bool keepsCostToGo)
    {
        var border = spans.Counts(freeBorder);
        double sum = 0,
            rest = 0;
        for (int k = stages.Length - 1; k >= 0; k--)
        {
            var (decisions, inputs) = FrontOf(stages[k], border[k]);
            rest += Pass(stages[k]);
            if (decisions == 0)
                continue;
            double rows = keepsCostToGo ? decisions + inputs : decisions,
                unkept = keepsCostToGo ? 0 : decisions * inputs * inputs / 2;
            double ofOneRow = width == 1 && !keepsCostToGo ? WithSharedTail : 1;
            sum += rest * (rows == 1 ? ofOneRow : Math.Ceiling(rows / Quad.Width) * FourColumns(width));
            sum += Dense(width) * (Elimination(decisions, inputs) - unkept);
            rest = keepsCostToGo ? Indexed * inputs * inputs : rest + Indexed * decisions * (decisions + 2 * inputs);
        }

        return sum;
    }
}
