using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>
/// Equations that must be solved together. Once the torn unknowns have values, the definitions give the others in turn, and the residuals
/// say how wrong those values are. Most blocks are one definition.
/// </summary>
internal sealed record Block(
    Equation[] Equations,
    List<(Variable Variable, Expr Value)> Definitions,
    List<Variable> Torn,
    List<Equation> Residuals
)
{
    public IEnumerable<Variable> Unknowns => Definitions.Select(definition => definition.Variable).Concat(Torn);
}

/// <summary>Orders matched equations into blocks (Tarjan 1972), and solves each as far as that can be done in closed form.</summary>
internal sealed class Sorter(Dictionary<Variable, Equation> equationOf)
{
    // A long chain of definitions inside a loop multiplies rounding errors, as single shooting does.
    private const int MaxChain = 12;

    // Beyond these, Cramer's rule is neither readable nor accurate.
    private const int MaxSolvedTogether = 3;
    private const int MaxSolvedNodes = 300;

    private readonly Dictionary<Variable, (int Index, int Low)> marks = [];
    private readonly Stack<Variable> stack = [];
    private readonly HashSet<Variable> placed = [];
    private readonly Dictionary<(Equation, Variable), bool> linearity = [];
    private readonly List<Block> blocks = [];

    public List<Block> Sorted(IEnumerable<Variable> unknowns)
    {
        foreach (var unknown in unknowns.Where(unknown => equationOf.ContainsKey(unknown) && !marks.ContainsKey(unknown)))
            Visit(unknown);
        return blocks;
    }

    private void Visit(Variable unknown)
    {
        int index = marks.Count;
        marks[unknown] = (index, index);
        stack.Push(unknown);
        foreach (var needed in equationOf[unknown].Variables.Where(equationOf.ContainsKey))
        {
            if (!marks.ContainsKey(needed))
                Visit(needed);
            if (!placed.Contains(needed))
                marks[unknown] = (index, Math.Min(marks[unknown].Low, marks[needed].Low));
        }
        if (marks[unknown].Low < index)
            return;

        List<Variable> members = [];
        do members.Add(stack.Pop());
        while (members[^1] != unknown);
        placed.UnionWith(members);
        blocks.Add(Limits.Descend(equationOf[unknown].At, () => InClosedForm(Tear(members))));
    }

    /// <summary>Defines each unknown that is the last one open in an equation. Where there is none, it tears one.</summary>
    private Block Tear(List<Variable> members)
    {
        var block = new Block([.. members.Select(member => equationOf[member])], [], [], []);
        HashSet<Variable> open = [.. members];
        var needs = block.Equations.ToDictionary(equation => equation, equation => equation.Variables.Where(open.Contains).ToArray());
        var uses = block
            .Equations.SelectMany(equation => needs[equation], (equation, need) => (equation, need))
            .ToLookup(use => use.need, use => use.equation);
        HashSet<Equation> used = [];
        Dictionary<Variable, int> chain = [];
        Queue<Equation> ready = new(block.Equations);
        void Close(Variable variable, int length)
        {
            open.Remove(variable);
            chain[variable] = length;
            foreach (var equation in uses[variable])
                ready.Enqueue(equation);
        }

        while (open.Count > 0)
        {
            if (!ready.TryDequeue(out var equation))
            {
                block.Torn.Add(
                    BestToTear(members.Where(open.Contains), v => uses[v].Where(e => !used.Contains(e)), e => needs[e].Count(open.Contains))
                );
                Close(block.Torn[^1], 0);
                continue;
            }
            Limits.Spend(needs[equation].Length);
            if (used.Contains(equation) || Array.FindAll(needs[equation], open.Contains) is not [var last])
                continue;
            int length = 1 + needs[equation].Max(need => chain.GetValueOrDefault(need));
            if ((length <= MaxChain || equation.IsDiscrete) && Solve(equation, last, isAlone: members.Count == 1) is { } value)
            {
                block.Definitions.Add((last, value));
                used.Add(equation);
                Close(last, length);
            }
        }
        block.Residuals.AddRange(block.Equations.Except(used));
        return block;
    }

    private Variable BestToTear(IEnumerable<Variable> open, Func<Variable, IEnumerable<Equation>> uses, Func<Equation, int> openIn)
    {
        Variable[] all = [.. open];
        Limits.Spend(all.Length);

        // A Newton iteration needs a good guess, and a start that the source gives is meant as one.
        return all.Where(variable => variable.Sort == Sort.Real)
            .MaxBy(variable =>
                (
                    uses(variable).Any(equation => equation.IsDiscrete || !IsLinear(equation, variable)),
                    variable.HasOwnStart,
                    uses(variable).Count(equation => openIn(equation) == 2),
                    uses(variable).Count()
                )
            )
            ?? throw ImportException.Unsupported(equationOf[all[0]].At, $"A loop among the discrete variables {Variable.List(all)}");
    }

    private bool IsLinear(Equation equation, Variable variable) =>
        linearity.TryGetValue((equation, variable), out bool known)
            ? known
            : linearity[(equation, variable)] = equation.Residual.LinearIn(variable) is not null;

    /// <summary>Inside a loop, a factor that varies may pass through zero although the loop as a whole stays regular.</summary>
    private static Expr? Solve(Equation equation, Variable unknown, bool isAlone)
    {
        foreach (var (side, other) in new[] { (equation.Left, equation.Right), (equation.Right, equation.Left) })
            if (side.Variable == unknown && !other.Variables().Contains(unknown) && equation.IsDiscrete == (unknown.Sort != Sort.Real))
                return other;
        if (equation.IsDiscrete || unknown.Sort != Sort.Real)
            return null;
        if (equation.Left.LinearIn(unknown) is not var (leftSlope, left) || equation.Right.LinearIn(unknown) is not var (rightSlope, right))
            return null;
        var slope = leftSlope - rightSlope;
        bool isSafe = slope.IsConstantInTime() ? !(slope.Literal()?.Is(0) ?? false) : isAlone;
        if (!isSafe)
            return null;
        var (difference, factor) = slope.Op == Op.Negate ? (left - right, -slope) : (right - left, slope);
        return factor.Op == Op.Divide ? difference * factor[1] / factor[0] : difference / factor;
    }

    /// <summary>A small loop that is linear in its torn unknowns needs no iteration.</summary>
    private static Block InClosedForm(Block block)
    {
        if (block.Torn.Count is 0 or > MaxSolvedTogether)
            return block;
        var definitions = block.Definitions.ToDictionary();
        var expand = Rewriting.Expander(definitions.GetValueOrDefault);
        List<Expr[]> matrix = [];
        List<Expr> rightSide = [];
        foreach (var residual in block.Residuals)
        {
            var rest = expand(residual.Residual);
            var row = new Expr[block.Torn.Count];
            for (int j = 0; j < row.Length; j++)
            {
                if (
                    rest.Nodes().Count > MaxSolvedNodes
                    || rest.LinearIn(block.Torn[j]) is not { } form
                    || form.Slope.Variables().Intersect(block.Torn).Any()
                )
                    return block;
                (row[j], rest) = form;
            }
            matrix.Add(row);
            rightSide.Add(-rest);
        }

        var determinant = Determinant(matrix);
        if (determinant.Literal()?.Is(0) == true)
            throw new ImportException(block.Residuals[0].At, $"The equations for {Variable.List(block.Unknowns)} are singular.");
        var solved = block.Torn.Select(
            (torn, j) =>
                (
                    torn,
                    Determinant([.. matrix.Select((row, i) => row.Select((entry, k) => k == j ? rightSide[i] : entry).ToArray())])
                        / determinant
                )
        );
        return new(block.Equations, [.. solved, .. block.Definitions], [], []);
    }

    private static Expr Determinant(List<Expr[]> rows) =>
        rows.Count == 0
            ? 1
            : Expr.Sum([
                .. rows.Select(
                    (row, i) => (i % 2 == 0 ? 1 : -1) * row[0] * Determinant([.. rows.Where((_, k) => k != i).Select(other => other[1..])])
                ),
            ]);
}
