using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>A number for each variable: the one that has been set, or else its binding's, its guess or its start.</summary>
internal sealed class Point
{
    private readonly Dictionary<Variable, double> values = [];
    private readonly Dictionary<Variable, double> defaults = [];

    public double this[Variable variable]
    {
        get => values.TryGetValue(variable, out double value) ? value : Default(variable);
        set => values[variable] = value;
    }

    public double Of(Expr expr) => expr.Evaluate(variable => this[variable]);

    /// <summary>Lets bindings and guesses follow values that have been set since.</summary>
    public void Refresh() => defaults.Clear();

    private double Default(Variable variable) =>
        defaults.TryGetValue(variable, out double known)
            ? known
            : defaults[variable] = Limits.Descend(variable.At, () => Of(variable.Binding ?? variable.Guess ?? variable.StartOrZero));
}
