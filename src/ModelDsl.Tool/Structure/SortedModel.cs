using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>A model in the form that a class has: each unknown is a state, has a definition, or is left to the residuals.</summary>
internal sealed class SortedModel(FlatModel flat)
{
    private ILookup<Variable, Variable>? readers;

    public FlatModel Flat => flat;

    /// <summary>With the variables that are held between events.</summary>
    public HashSet<Variable> States { get; } = [];

    /// <summary>Some residuals tie states together, and the generator reduces the index.</summary>
    public bool HasTies { get; set; }

    public OrderedDictionary<Variable, Expr> Definitions { get; } = [];

    public List<Variable> Algebraics { get; } = [];

    public List<Equation> Residuals { get; } = [];

    public List<Reset> Resets { get; } = [];

    public List<Delay> Delays { get; } = [];

    public List<Block> Blocks { get; } = [];

    /// <summary>The values at the start.</summary>
    public Point Start { get; } = new();

    public StartRules StartRules { get; } = new();

    /// <summary>Writes an expression of the source in the variables that have remained, as it reads between events.</summary>
    public Func<Expr, Expr> Resolve { get; set; } = expr => expr;

    /// <summary>These variables, and all that are computed from them.</summary>
    public HashSet<Variable> Followers(IEnumerable<Variable> sources)
    {
        readers ??= (
            from block in Blocks
            from read in block.Equations.SelectMany(equation => equation.Variables).Distinct()
            from reader in block.Unknowns
            select (read, reader)
        ).ToLookup(pair => pair.read, pair => pair.reader);
        return Graphs.Reached(sources, variable => readers[variable]);
    }
}

/// <summary>How the starts follow from the parameters and the inputs, where they are more than numbers.</summary>
internal sealed class StartRules
{
    public OrderedDictionary<Variable, Expr> Formulas { get; } = [];

    public List<Variable> Steady { get; } = [];

    /// <summary>The states whose starts an optimization decides, within the conditions.</summary>
    public List<Variable> Free { get; } = [];

    public List<Equation> Conditions { get; } = [];
}
