namespace ModelDsl.Tool.Symbolic;

internal enum Op
{
    Number,
    Truth,
    Text,
    Variable,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,

    /// <summary>The tag is the operator, as C# spells it.</summary>
    Compare,
    And,
    Or,
    Not,
    If,

    /// <summary>The tag is the name of a method of <see cref="Math"/>.</summary>
    Function,

    /// <summary>The tag is a <see cref="Routine"/>.</summary>
    Call,

    /// <summary>The value just before an event.</summary>
    Pre,

    /// <summary>True only while the initial equations are solved.</summary>
    Initial,

    /// <summary>True at the first argument's time, and then in steps of the second.</summary>
    Sample,

    /// <summary>Optimica's value of the first argument at the time of the second.</summary>
    At,
}

/// <summary>A function of the source that stays a method. Its body reads only its inputs.</summary>
internal sealed class Routine(string name, string description, Variable[] inputs, Expr body)
{
    public string Name => name;

    public string Description => description;

    public Variable[] Inputs => inputs;

    public Expr Body => body;

    /// <summary>The source's names for parts of the body.</summary>
    public Dictionary<Expr, string> Locals { get; init; } = [];

    public Expr Inlined(Expr[] arguments) => body.Replace(variable => arguments[Array.IndexOf(inputs, variable)]);
}

/// <summary>
/// A scalar expression. Within one import, equal expressions are the same object, so they form a graph without repeats.
/// The operators fold constants and move signs outwards.
/// </summary>
internal sealed class Expr
{
    private const int StepsPerNode = 10;

    [ThreadStatic]
    private static Dictionary<(Op, double, object?, Expr?, Expr?, Expr?), Expr>? known;

    private Expr(Op op, double value, object? tag, Expr[] arguments)
    {
        Op = op;
        Value = value;
        Tag = tag;
        Arguments = arguments;
        Depth = 1 + arguments.Select(argument => argument.Depth).DefaultIfEmpty().Max();
        if (Depth > Limits.MaxDepth)
            throw new ImportException(null, $"An expression is nested more than {Limits.MaxDepth:N0} deep once it is written out.");
        IsBoolean = op switch
        {
            Op.Truth or Op.Compare or Op.And or Op.Or or Op.Not or Op.Initial or Op.Sample => true,
            Op.Variable => Variable!.Sort == Sort.Boolean,
            Op.If => arguments[1].IsBoolean,
            Op.Pre or Op.At => arguments[0].IsBoolean,
            _ => false,
        };
    }

    /// <summary>What a function's local variable holds before it is assigned.</summary>
    public static Expr Unassigned => Make(Op.Text, 1, "");

    public Op Op { get; }

    /// <summary>A number, or 1 for true and 0 for false.</summary>
    public double Value { get; }

    public object? Tag { get; }

    public Expr[] Arguments { get; }

    public int Depth { get; }

    public bool IsBoolean { get; }

    public bool IsLiteral => Op is Op.Number or Op.Truth or Op.Text;

    public Variable? Variable => Tag as Variable;

    public Expr this[int argument] => Arguments[argument];

    private bool IsNegative => Op == Op.Negate || (Op == Op.Number && Value < 0);

    public static implicit operator Expr(double number) => Make(Op.Number, number + 0.0, null);

    public static implicit operator Expr(Variable variable) => Make(Op.Variable, 0, variable);

    public static Expr operator -(Expr a) =>
        a.Op switch
        {
            Op.Number => -a.Value,
            Op.Negate => a[0],
            Op.Subtract => a[1] - a[0],
            _ => Make(Op.Negate, 0, null, a),
        };

    public static Expr operator +(Expr a, Expr b) =>
        a.Is(0) ? b
        : b.Is(0) ? a
        : b.IsNegative ? a - -b
        : a.Op == Op.Negate ? b - a[0]
        : Folded(Op.Add, null, a, b);

    public static Expr operator -(Expr a, Expr b) =>
        b.Is(0) ? a
        : a.Is(0) ? -b
        : a == b && !a.IsLiteral ? 0
        : b.IsNegative ? a + -b
        : a.Op == Op.Negate ? -(a[0] + b)
        : Folded(Op.Subtract, null, a, b);

    public static Expr operator *(Expr a, Expr b) =>
        a.Is(0) || b.Is(0) ? 0
        : a.Is(1) ? b
        : b.Is(1) ? a
        : a.IsNegative ? -(-a * b)
        : b.IsNegative ? -(a * -b)
        : Folded(Op.Multiply, null, a, b);

    public static Expr operator /(Expr a, Expr b) =>
        b.Is(1) || (a.Is(0) && !b.Is(0)) ? a
        : a.IsNegative ? -(-a / b)
        : b.IsNegative ? -(a / -b)
        : Folded(Op.Divide, null, a, b);

    public static Expr operator !(Expr a) => a.Op == Op.Not ? a[0] : Folded(Op.Not, null, a);

    public static Expr operator &(Expr a, Expr b) =>
        a.Op == Op.Truth ? (a.Value != 0 ? b : a)
        : b.Op == Op.Truth ? (b.Value != 0 ? a : b)
        : Make(Op.And, 0, null, a, b);

    public static Expr operator |(Expr a, Expr b) =>
        a.Op == Op.Truth ? (a.Value != 0 ? a : b)
        : b.Op == Op.Truth ? (b.Value != 0 ? b : a)
        : Make(Op.Or, 0, null, a, b);

    public static Expr Truth(bool value) => Make(Op.Truth, value ? 1 : 0, null);

    public static Expr Text(string text) => Make(Op.Text, 0, text);

    public static Expr Power(Expr a, Expr b) =>
        b.Is(1) ? a
        : b.Is(0) ? 1
        : Folded(Op.Power, null, a, b);

    public static Expr Compare(Expr a, string relation, Expr b) => Folded(Op.Compare, relation, a.AsNumber(), b.AsNumber());

    public static Expr If(Expr condition, Expr then, Expr otherwise) =>
        condition.Op == Op.Truth ? (condition.Value != 0 ? then : otherwise)
        : then == otherwise || otherwise == Unassigned ? then
        : then == Unassigned ? otherwise
        : then.Op == Op.Truth ? (then.Value != 0 ? condition | otherwise : !condition & otherwise)
        : otherwise.Op == Op.Truth ? (otherwise.Value != 0 ? !condition | then : condition & then)
        : Make(Op.If, 0, null, condition, then, otherwise);

    public static Expr Function(string name, params Expr[] arguments) => Folded(Op.Function, name, arguments);

    public static Expr Call(Routine routine, Expr[] arguments) => Folded(Op.Call, routine, arguments);

    /// <summary>One of the operators that have no value of their own, and that a later stage replaces.</summary>
    public static Expr Marker(Op op, params Expr[] arguments) =>
        op is Op.Pre or Op.At && arguments[0].IsLiteral ? arguments[0] : Make(op, 0, null, arguments);

    /// <summary>A long sum is split in halves, which keeps it shallow.</summary>
    public static Expr Sum(ReadOnlySpan<Expr> terms)
    {
        if (terms.Length > 16)
            return Sum(terms[..(terms.Length / 2)]) + Sum(terms[(terms.Length / 2)..]);
        Expr sum = 0;
        foreach (var term in terms)
            sum += term;
        return sum;
    }

    public bool Is(double number) => Op == Op.Number && Value == number;

    public Expr AsNumber() => IsBoolean ? If(this, 1, 0) : this;

    /// <summary>The same operation on other arguments.</summary>
    public Expr With(Expr[] a) =>
        Op switch
        {
            Op.Add => a[0] + a[1],
            Op.Subtract => a[0] - a[1],
            Op.Multiply => a[0] * a[1],
            Op.Divide => a[0] / a[1],
            Op.Negate => -a[0],
            Op.Power => Power(a[0], a[1]),
            Op.And => a[0] & a[1],
            Op.Or => a[0] | a[1],
            Op.Not => !a[0],
            Op.If => If(a[0], a[1], a[2]),
            Op.Compare or Op.Function or Op.Call => Folded(Op, Tag, a),
            _ => Marker(Op, a),
        };

    private static Expr Folded(Op op, object? tag, params Expr[] arguments)
    {
        if (!Array.TrueForAll(arguments, argument => argument.IsLiteral))
            return Make(op, 0, tag, arguments);
        double value = Numbers.Apply(op, tag, Array.ConvertAll(arguments, argument => argument.Value));
        return op is Op.Compare or Op.Not ? Truth(value != 0) : value;
    }

    private static Expr Make(Op op, double value, object? tag, params Expr[] arguments)
    {
        // Only calls have more than three arguments, and those are not shared.
        if (arguments.Length > 3)
            return new(op, value, tag, arguments);
        known ??= [];
        var key = (op, value, tag, arguments.ElementAtOrDefault(0), arguments.ElementAtOrDefault(1), arguments.ElementAtOrDefault(2));
        if (!known.TryGetValue(key, out var found))
        {
            Limits.Spend(StepsPerNode);
            known[key] = found = new(op, value, tag, arguments);
        }
        return found;
    }
}
