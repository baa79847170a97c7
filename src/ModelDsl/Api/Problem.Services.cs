using ModelDsl.Specification;

namespace ModelDsl;

// What a long-running program needs of a problem.
public sealed partial class Problem<TModel>
{
    /// <summary>The handle of the quantity with this name, such as <c>Trays[3].Holdup</c>, as a configuration gives it.</summary>
    /// <exception cref="ProblemException">The model has no such quantity.</exception>
    public Quantity<TModel> Handle(string name) => new(Statement.Model, Statement.Model.Named(name));

    /// <summary>Solves on a thread of its own, as <see cref="Solve(SolveOptions)"/> does.</summary>
    /// <param name="options">The options.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/> and its last point, as the token of the options does.
    /// </param>
    public async Task<Solution<TModel>> SolveAsync(SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        using var either = CancellationTokenSource.CreateLinkedTokenSource(options.CancellationToken, cancellationToken);
        var linked = options with { CancellationToken = either.Token };
        return await Task
            .Factory.StartNew(() => Solve(linked), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .ConfigureAwait(false);
    }
}
