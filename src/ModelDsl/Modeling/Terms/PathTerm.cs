using ModelDsl.Modeling;

namespace ModelDsl;

/// <summary>A sum of multiples of quantities, taken at every node. Comparing it makes a path constraint.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class PathTerm<TModel>
{
    internal PathTerm(LinearForm form) => Linear = form;

    internal LinearForm Linear { get; }

    /// <summary>The sum.</summary>
    public static PathTerm<TModel> operator +(PathTerm<TModel> left, PathTerm<TModel> right) => new(left.Linear.Plus(right.Linear));

    /// <summary>The sum.</summary>
    public static PathTerm<TModel> operator +(PathTerm<TModel> left, double right) => new(left.Linear.Plus(right));

    /// <summary>The sum.</summary>
    public static PathTerm<TModel> operator +(double left, PathTerm<TModel> right) => right + left;

    /// <summary>The difference.</summary>
    public static PathTerm<TModel> operator -(PathTerm<TModel> left, PathTerm<TModel> right) => new(left.Linear.Minus(right.Linear));

    /// <summary>The difference.</summary>
    public static PathTerm<TModel> operator -(PathTerm<TModel> left, double right) => left + -right;

    /// <summary>The difference.</summary>
    public static PathTerm<TModel> operator -(double left, PathTerm<TModel> right) => -right + left;

    /// <summary>The negation.</summary>
    public static PathTerm<TModel> operator -(PathTerm<TModel> term) => term * -1;

    /// <summary>A multiple.</summary>
    public static PathTerm<TModel> operator *(PathTerm<TModel> left, double right) => new(left.Linear.Times(right));

    /// <summary>A multiple.</summary>
    public static PathTerm<TModel> operator *(double left, PathTerm<TModel> right) => right * left;

    /// <summary>A fraction.</summary>
    public static PathTerm<TModel> operator /(PathTerm<TModel> left, double right) => left * (1 / right);

    /// <summary>An upper limit.</summary>
    public static Constraint<TModel> operator <=(PathTerm<TModel> left, double right) => left.Between(double.NegativeInfinity, right);

    /// <summary>A lower limit.</summary>
    public static Constraint<TModel> operator >=(PathTerm<TModel> left, double right) => left.Between(right, double.PositiveInfinity);

    /// <summary>A lower limit.</summary>
    public static Constraint<TModel> operator <=(double left, PathTerm<TModel> right) => right >= left;

    /// <summary>An upper limit.</summary>
    public static Constraint<TModel> operator >=(double left, PathTerm<TModel> right) => right <= left;

    /// <summary>The left is at most the right.</summary>
    public static Constraint<TModel> operator <=(PathTerm<TModel> left, PathTerm<TModel> right) => left - right <= 0;

    /// <summary>The left is at least the right.</summary>
    public static Constraint<TModel> operator >=(PathTerm<TModel> left, PathTerm<TModel> right) => left - right >= 0;

    /// <summary>An equality.</summary>
    public Constraint<TModel> EqualTo(double value) => Between(value, value);

    /// <summary>An equality.</summary>
    public Constraint<TModel> EqualTo(PathTerm<TModel> other) => (this - other).EqualTo(0);

    /// <summary>A lower and an upper limit.</summary>
    public Constraint<TModel> Between(double min, double max) => new(new ConstraintSpec(Linear, min, max));

    /// <inheritdoc/>
    public override string ToString() => Linear.ToString();
}
