using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>Consecutive steps of a schedule, and the estimate of what they ask of the JIT.</summary>
internal readonly record struct Piece(int Start, int End, int Cost);

/// <summary>The steps of a routine in order. A node is computed when the first result needs it.</summary>
internal sealed class Schedule
{
    /// <summary>The cost that one method may have. The JIT stops inlining lane operations in a method with too many locals.</summary>
    public const int MethodCost = 160;

    private readonly Graph graph;
    private readonly Routine routine;
    private readonly List<(int Node, Address? Target, string Comment)> steps = [];
    private readonly Dictionary<int, int> computedAt = [];
    private readonly Dictionary<int, int> lastUse = [];

    public Schedule(Graph graph, Routine routine)
    {
        (this.graph, this.routine) = (graph, routine);
        foreach (var group in routine.Groups)
        {
            Pieces.Add(new(steps.Count, steps.Count, 0));
            foreach (var (node, target) in group.Results)
            {
                graph.Walk(node, next => !graph[next].IsLiteral() && !computedAt.ContainsKey(next) && routine.Source(next) is null, next => Add(next, null, group.Comment));
                Add(node, target, group.Comment);
            }
        }
    }

    /// <summary>A piece for each group, or several where a group is too large for one method.</summary>
    public List<Piece> Pieces { get; } = [];

    public int Operations => computedAt.Count;

    /// <summary>The code of a piece. A value that passes between pieces does so through the work area.</summary>
    public Block Lower(Piece piece, Scratch scratch)
    {
        List<Instruction> code = [];
        Dictionary<int, int> positions = [];
        string? comment = null, pending = null;
        int Emit(Instruction instruction)
        {
            code.Add(instruction with { Comment = pending });
            pending = null;
            return code.Count - 1;
        }

        int Operand(int node)
        {
            if (graph[node].IsLiteral()) return Emit(new(Verb.Literal, node, []));
            if (positions.TryGetValue(node, out int position)) return position;
            var address = computedAt.ContainsKey(node) ? scratch.Load(node, isLast: lastUse[node] < piece.End) : routine.Source(node)!.Value;
            return positions[node] = Emit(new(Verb.Load, node, [], address));
        }

        for (int step = piece.Start; step < piece.End; step++)
        {
            var (node, target, member) = steps[step];
            if (member != comment) pending = comment = member;
            if (target is not null)
            {
                Emit(new(Verb.Store, node, [Operand(node)], target.Value));
                continue;
            }

            int[] operands = graph.Operands(node).ToArray();
            for (int i = 0; i < operands.Length; i++) operands[i] = Operand(operands[i]);
            positions[node] = Emit(new(Verb.Compute, node, operands));
            if (lastUse[node] >= piece.End) Emit(new(Verb.Store, node, [positions[node]], scratch.Store(node)));
        }

        scratch.EndBlock();
        return new(graph, code);
    }

    private void Add(int node, Address? target, string comment)
    {
        int cost = target is not null ? 0 : graph[node] switch { Op.PowBelow => 10, Op.Sign or Op.Call => 6, Op.Choose or Op.MultiplyAdd or Op.Min or Op.Max => 2, _ => 1 };
        foreach (int operand in target is null ? graph.Operands(node) : [node])
        {
            // A literal is broadcast at each use, and any other value from outside the piece is loaded once.
            bool isAtHand = lastUse.TryGetValue(operand, out int used) && used >= Pieces[^1].Start;
            if (graph[operand].IsLiteral() || !isAtHand) cost++;
            lastUse[operand] = steps.Count;
        }

        if (target is null) computedAt[node] = lastUse[node] = steps.Count;
        else cost = Math.Max(cost, 1);
        if (Pieces[^1].Cost + cost > MethodCost) Pieces.Add(new(steps.Count, steps.Count, 0));
        steps.Add((node, target, comment));
        Pieces[^1] = new(Pieces[^1].Start, steps.Count, Pieces[^1].Cost + cost);
    }
}
