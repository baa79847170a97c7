using ModelDsl.Solving;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

// Many solves at once: from several starts, along a parameter, and between two objectives.
public sealed partial class Problem<TModel>
{
    /// <summary>Solves from the guess and from random others, and lists the distinct local optima.</summary>
    /// <param name="starts">The number of starts, the problem's own guess among them.</param>
    /// <param name="seed">Decides the draws.</param>
    /// <param name="options">Those of each solve.</param>
    /// <exception cref="ProblemException">The problem or the options are malformed.</exception>
    public LocalOptima<TModel> SolveFromStarts(int starts, int seed = 1, SolveOptions? options = null)
    {
        OptionRules.Require(starts is >= 1 and <= Batch.MaxCount, "The number of starts", $"from 1 to {Batch.MaxCount}", starts);
        return InBatch(options, batch =>
        {
            var (optima, failures) = MultiStart.Solve(Statement, earlier, starts, seed, batch);
            (Solution<TModel>, int)[] Wrapped(Reached[] ends) =>
                Array.ConvertAll(ends, end => (new Solution<TModel>(end.Result, inputs, batch.Settings), end.Starts));
            return new LocalOptima<TModel>(Wrapped(optima), Wrapped(failures), starts);
        });
    }

    /// <summary>Solves for each value of a parameter or of a given start. Each solution has its own status.</summary>
    /// <param name="quantity">A parameter, which is then not free, or a state whose start is given.</param>
    /// <param name="values">Its values, in the order of the solutions.</param>
    /// <param name="options">Those of each solve.</param>
    /// <exception cref="ProblemException">The problem, a value or the options are malformed.</exception>
    public IReadOnlyList<Solution<TModel>> Sweep(Quantity<TModel> quantity, IEnumerable<double> values, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        double[] swept = [.. values.Take(Batch.MaxCount + 1)];
        OptionRules.Require(
            swept.Length is >= 1 and <= Batch.MaxCount,
            $"The number of values of {quantity}",
            $"from 1 to {Batch.MaxCount}",
            swept.Length
        );
        int slot = quantity.Index;
        bool isFree = CheckSwept(quantity, swept);
        double[] With(double[] numbers, double value) => [.. numbers[..slot], value, .. numbers[(slot + 1)..]];
        ProblemStatement At(double value)
        {
            var table = Statement.Scenarios with { Common = With(Statement.Scenarios.Common, value) };
            return isFree
                ? Statement with
                {
                    Scenarios = table.With([slot], [value]),
                    Priors = Statement.Priors.Remove(slot),
                    Recourse = Statement.Recourse.Remove(slot),
                }
                : Statement with
                {
                    Scenarios = table,
                };
        }

        int[] order = [.. Enumerable.Range(0, swept.Length).OrderBy(index => swept[index])];
        return InBatch(options, batch =>
        {
            var results = ProblemSeries.Solve(Array.ConvertAll(order, index => At(swept[index])), earlier, batch);
            var solutions = new Solution<TModel>[order.Length];
            foreach (var (index, result) in order.Zip(results))
                solutions[index] = new(result, With(inputs, swept[index]), batch.Settings);
            return solutions;
        });
    }

    /// <summary>Finds the best trade-offs between the objective and a second one, at evenly spaced values of that.</summary>
    /// <param name="other">The second objective in one scenario.</param>
    /// <param name="points">The number of points, both ends included.</param>
    /// <param name="risk">How the scenarios' values of it are combined; by default <see cref="Risk.Expected"/>.</param>
    /// <param name="maximize">Whether more of it is better.</param>
    /// <param name="options">Those of each solve.</param>
    /// <exception cref="ProblemException">The problem or the options are malformed.</exception>
    public ParetoFront<TModel> SolveFront(
        Term<TModel> other,
        int points = 11,
        Risk? risk = null,
        bool maximize = false,
        SolveOptions? options = null
    )
    {
        OptionRules.Require(points is >= 2 and <= Batch.MaxCount, "The number of points of a front", $"from 2 to {Batch.MaxCount}", points);
        if (Statement.Goal is null || Statement.Experiments.Length > 0)
            throw new ProblemException("A front needs a term as the problem's first objective. Call .Minimize or .Maximize.");
        var second = (maximize ? Maximize(other, risk) : Minimize(other, risk)).Statement;
        SpecCheck.ForSolve(Resolver.ForSolve(second));
        return InBatch(options, batch =>
        {
            var (front, failures) = new FrontSearch(Statement, second.Goal!, batch).Solve(points, earlier);
            Solution<TModel> Wrapped(SolveResult result) => new(result, inputs, batch.Settings);
            return new ParetoFront<TModel>(
                [.. front.Select(point => (Wrapped(point.Result), point.Other))],
                [.. failures.Select(Wrapped)],
                (Statement.Goal, second.Goal!)
            );
        });
    }

    private static TResult InBatch<TResult>(SolveOptions? options, Func<Batch, TResult> work) =>
        options?.Cluster is { } cluster
            ? RankFaults.Agree(
                cluster,
                agreed => work(new(options.Checked() with { Cancellation = agreed }, cluster)),
                options.CancellationToken
            )
            : work(new((options ?? new()).Checked(), null));

    /// <summary>Returns whether the quantity would be decided, if it were not swept.</summary>
    private bool CheckSwept(Quantity<TModel> quantity, double[] values)
    {
        var spec = Resolver.ForSimulation(Statement);
        var (slot, info) = (quantity.Index, quantity.Info);
        if (info.Kind is not (QuantityKind.Parameter or QuantityKind.State) || spec.Starts.ContainsKey(slot))
            throw new ProblemException(
                $"Sweep takes a parameter, or a state whose start is given, but {quantity.Name} is {info.Describe()}"
                    + $"{(info.Kind == QuantityKind.State ? " whose start is not" : "")}."
            );
        if (spec.Scenarios.Slots.Contains(slot))
            throw new ProblemException($"The scenarios or the experiments give {quantity.Name} its values, so it cannot be swept.");

        bool isFree = spec.IsFree(slot);
        foreach (double value in values)
        {
            OptionRules.Require(double.IsFinite(value), $"A value of {quantity.Name}", "finite", value);
            bool isAllowed = !isFree || (spec.OwnBounds(slot).Excess(value) == 0 && (!info.Integer || double.IsInteger(value)));
            string allowed = Invariant($"{(info.Integer ? "a whole number " : "")}from {info.Min} to {info.Max}");
            OptionRules.Require(isAllowed, $"A value of {quantity.Name}", allowed, value);
        }

        return isFree;
    }
}
