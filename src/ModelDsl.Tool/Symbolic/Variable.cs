namespace ModelDsl.Tool.Symbolic;

internal enum Role
{
    /// <summary>The equations determine it, or its derivative.</summary>
    Unknown,

    /// <summary>It keeps its value between events.</summary>
    Held,
    Delayed,
    Input,
    Time,
    Parameter,
    Constant,
}

internal enum Sort
{
    Real,

    /// <summary>Also a literal of an enumeration, by its number from 1.</summary>
    Integer,
    Boolean,
    Text,
}

/// <summary>A scalar of the flat model, with the attributes that its source gives it.</summary>
internal sealed class Variable(string name, Role role, Place at)
{
    /// <summary>The value of <c>StateSelect.default</c>.</summary>
    public const int NoPreference = 3;

    /// <summary>The path in the source, such as <c>wall[2].T</c>.</summary>
    public string Name => name;

    public Place At => at;

    public Role Role { get; set; } = role;

    public Sort Sort { get; init; }

    public string Description { get; init; } = "";

    public string Unit { get; set; } = "";

    /// <summary>A parameter's value in terms of others. One that is free, or that initial equations determine, has none.</summary>
    public Expr? Binding { get; set; }

    public Expr? Start { get; set; }

    /// <summary>The start is given for this variable, and not for all of its type.</summary>
    public bool HasOwnStart { get; set; }

    public Expr? Guess { get; set; }

    public Expr? Min { get; set; }

    public Expr? Max { get; set; }

    public Expr? Nominal { get; set; }

    public bool? Fixed { get; set; }

    public bool? Free { get; set; }

    public int StateSelect { get; set; } = NoPreference;

    /// <summary>The source declares it, so it stays readable even if no equation needs it.</summary>
    public bool IsDeclared { get; set; }

    /// <summary>A delay names it as its time, so it must stay a parameter.</summary>
    public bool IsNamedByAttribute { get; set; }

    public Variable? Derivative { get; private set; }

    /// <summary>The variable of which this is the derivative.</summary>
    public Variable? Integral { get; private init; }

    public bool IsConstantInTime => Role is Role.Parameter or Role.Constant;

    public Expr StartOrZero => Start ?? (Sort == Sort.Boolean ? Expr.Truth(false) : 0);

    /// <summary>The first few, for a message.</summary>
    public static string List(IEnumerable<Variable> variables) =>
        string.Join(", ", variables.Take(9).Select((variable, i) => i < 8 ? variable.Name : "and more"));

    public Variable Differentiated() => Derivative ??= new($"der({Name})", Role, At) { Integral = this };

    public override string ToString() => Name;
}
