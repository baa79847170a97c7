namespace ModelDsl.Tool.Symbolic;

/// <summary>Two equations that read the same are still two.</summary>
internal sealed class Equation(Expr left, Expr right, Place at)
{
    public Expr Left => left;

    public Expr Right => right;

    public Place At => at;

    public Expr Residual => left.AsNumber() - right.AsNumber();

    /// <summary>It gives a Boolean or an integer, so it can determine only a variable that stands alone on one side.</summary>
    public bool IsDiscrete => left.IsBoolean || (left.Variable?.Sort == Sort.Integer && right.Variable?.Sort != Sort.Real);

    public IEnumerable<Variable> Variables => new[] { left, right }.Nodes().Select(node => node.Variable).OfType<Variable>();

    public Equation Map(Func<Expr, Expr> map) => Limits.Descend(at, () => new Equation(map(left), map(right), at));
}

/// <summary>A branch of a <c>when</c>: as any of the conditions becomes true, the variables take these values.</summary>
internal sealed record WhenBranch(Expr[] Conditions, List<Update> Updates, Place At);

internal sealed record Update(Variable Target, Expr Value, bool IsReinit);

internal sealed record Delay(Variable Result, Expr Source, Expr Time);

/// <summary>Something that must be true: an <c>assert</c>, or one of Optimica's constraints.</summary>
internal sealed record Requirement(Expr Condition, string Description, Place At);

/// <summary>What an <c>optimization</c> class asks for.</summary>
internal sealed record Goal(Expr Objective, Expr Integrand, double StartTime, Variable FinalTime, bool IsStatic, Place At);

/// <summary>A model as scalar variables and equations.</summary>
internal sealed class FlatModel(string name, string description, Place at)
{
    private readonly HashSet<string> noted = [];

    public string Name => name;

    public string Description => description;

    public Place At => at;

    public Variable Time { get; } = new("time", Role.Time, at) { Unit = "s" };

    public List<Variable> Variables { get; } = [];

    public List<Equation> Equations { get; } = [];

    public List<Equation> InitialEquations { get; } = [];

    /// <summary>The branches of each <c>when</c>, of which an earlier one wins.</summary>
    public List<WhenBranch[]> Whens { get; } = [];

    public List<Delay> Delays { get; } = [];

    public List<Requirement> Assertions { get; } = [];

    public List<Requirement> Constraints { get; } = [];

    public Goal? Goal { get; set; }

    /// <summary>What the user should know about the translation. The tool prints it, and the class repeats it.</summary>
    public List<string> Notes { get; } = [];

    public void NoteUnchecked(Place assertion, string message) => Note($"The assertion in line {assertion.Line} is not checked: {message}");

    public void Note(string note)
    {
        if (noted.Add(note))
            Notes.Add(note);
    }
}
