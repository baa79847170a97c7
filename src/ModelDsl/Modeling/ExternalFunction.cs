namespace ModelDsl;

/// <summary>
/// A function without source in the project, such as one from a native library, together with its derivatives.
/// Keep it in a field of the model, and call <see cref="Invoke"/> in the equations.
/// </summary>
/// <remarks>
/// The delegates must give the same results for the same arguments, and be safe to call from several threads.
/// Both sides of a branch are evaluated, so outside their domain they should return NaN and not throw.
/// Functions with the same delegates are equal.
/// </remarks>
public sealed class ExternalFunction : IEquatable<ExternalFunction>
{
    private readonly (Delegate Value, Delegate First, Delegate Second) delegates;

    /// <summary>A function of one argument, with its first and second derivative.</summary>
    public ExternalFunction(Func<double, double> value, Func<double, double> first, Func<double, double> second) =>
        delegates = Required(value, first, second);

    /// <summary>
    /// A function of several arguments x, with its derivative by x[i] and its second derivative by x[i] and x[j], where j is at most i.
    /// </summary>
    public ExternalFunction(
        Func<ReadOnlySpan<double>, double> value,
        Func<ReadOnlySpan<double>, int, double> first,
        Func<ReadOnlySpan<double>, int, int, double> second
    ) => delegates = Required(value, first, second);

    /// <summary>The function's value.</summary>
    public double Invoke(params ReadOnlySpan<double> arguments) => Evaluate(arguments, -1, -1);

    /// <inheritdoc/>
    public bool Equals(ExternalFunction? other) => other is not null && delegates.Equals(other.delegates);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as ExternalFunction);

    /// <inheritdoc/>
    public override int GetHashCode() => delegates.GetHashCode();

    /// <summary>The value, or its derivative by one or two arguments; -1 is none.</summary>
    internal double Evaluate(ReadOnlySpan<double> x, int i, int j) =>
        (
            i < 0 ? delegates.Value
            : j < 0 ? delegates.First
            : delegates.Second
        ) switch
        {
            Func<double, double> function => x.Length == 1
                ? function(x[0])
                : throw new ProblemException($"This external function takes one argument, but the model gives it {x.Length}."),
            Func<ReadOnlySpan<double>, double> value => value(x),
            Func<ReadOnlySpan<double>, int, double> first => first(x, i),
            var second => ((Func<ReadOnlySpan<double>, int, int, double>)second)(x, i, j),
        };

    private static (Delegate, Delegate, Delegate) Required(Delegate value, Delegate first, Delegate second)
    {
        ArgumentNullException.ThrowIfNull(value);
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        return (value, first, second);
    }
}
