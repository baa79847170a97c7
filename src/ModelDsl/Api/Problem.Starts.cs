using ModelDsl.Api;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl;

// Where the states begin, and where the solver does.
public sealed partial class Problem<TModel>
{
    /// <summary>The solver decides the start of these states, for each scenario. Their given values are the guess.</summary>
    public Problem<TModel> FreeStart(params IHandle<TModel>[] states) => Start(States(states, nameof(FreeStart)), new(StartKind.Free));

    /// <summary>
    /// These states, or all if none is named, start where their derivatives are zero. With no horizon, that is the whole problem.
    /// </summary>
    public Problem<TModel> SteadyStart(params IHandle<TModel>[] states) =>
        Start(states.Length == 0 ? [.. Statement.Layout.States] : States(states, nameof(SteadyStart)), new(StartKind.Steady));

    /// <summary>
    /// A state starts at the value of a term of parameters, which may be free, and of outputs that depend on nothing else.
    /// </summary>
    public Problem<TModel> StartAt(Quantity<TModel> state, Term<TModel> value)
    {
        int[] slots = States([state], nameof(StartAt));
        bool IsConstant(Sample sample) => sample.Moment == Moment.Timeless && Statement.Model.IsTimeless(sample.Quantity);
        foreach (var (sample, _) in FormOf(value).Parts.Where(part => !IsConstant(part.Sample)))
            throw new ProblemException(
                $"The start of {state.Name} may depend on parameters only, not on {sample}. "
                    + $"For more, use FreeStart and a constraint on {state.Name}.AtStart."
            );
        return Start(slots, new(StartKind.Tied, value.Linear));
    }

    /// <summary>The guess of a control, a state or an algebraic variable as a function of time. A given start stays as it is.</summary>
    public Problem<TModel> Guess(IHandle<TModel> variable, Func<double, double> course)
    {
        ArgumentNullException.ThrowIfNull(course);

        // An unknown that was eliminated needs no guess.
        var guessed = variable?.Elements.Where(quantity => quantity.Info.Origin != QuantityOrigin.Eliminated) ?? [null!];
        int[] slots = Slots(guessed, nameof(Guess), "a control, a state or an algebraic variable", info =>
            info.Kind is > QuantityKind.Time and <= QuantityKind.Control
        );
        return With(Statement with { Guesses = Statement.Guesses.SetItems(Each(slots, course)) });
    }

    /// <summary>
    /// Starts from an earlier solution, which may have another horizon or other scenarios. It replaces all guesses before it.
    /// If it has the same variables and constraints and was found by the same method, its multipliers are used too.
    /// </summary>
    public Problem<TModel> Guess(Solution<TModel> solution) =>
        double.IsFinite(solution.Objective)
            ? StartingFrom(solution.Result, Statement.Guesses.Keys)
            : throw new ProblemException($"A solution with the status {solution.Status} and no finite objective cannot serve as a guess.");

    /// <summary>
    /// Starts from a solution that <see cref="Solution{TModel}.WriteJson"/> saved. It may have another horizon, other scenarios, and
    /// more or fewer variables. It replaces the guesses before it of those that it has.
    /// </summary>
    /// <exception cref="ProblemException">The file is missing, damaged, or of another model.</exception>
    public Problem<TModel> GuessFromJson(string path)
    {
        var (result, slots) = SolutionFile.Read(path, Statement);
        return StartingFrom(result, slots);
    }

    private Problem<TModel> StartingFrom(SolveResult result, IEnumerable<int> slots) =>
        new(Statement with { Guesses = Statement.Guesses.RemoveRange(slots) }, inputs, result);

    private static int[] States(IEnumerable<IHandle<TModel>> handles, string call) =>
        Slots(handles, call, "a state", info => info.Kind == QuantityKind.State);

    private Problem<TModel> Start(IEnumerable<int> slots, StartRule rule) =>
        With(Statement with { Starts = Statement.Starts.SetItems(Each(slots, rule)) });
}
