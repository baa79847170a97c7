using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>Consecutive steps of a schedule, and the estimate of what they ask of the JIT.</summary>
internal readonly record struct Piece(int Start, int End, int Cost);

/// <summary>The steps of a routine in order. A node is computed when the first result needs it.</summary>
internal sealed class Schedule
{
    /// <summary>
    /// The cost that one method may have. The JIT stops inlining lane operations in a method with too many locals, which happens
    /// between 260 and 400.
    /// </summary>
    public const int MaxMethodCost = 200;

    private const int DenseRow = 32,
        MaxWaiting = 6;

    private readonly Graph graph;
    private readonly Routine routine;
    private readonly List<(int Node, Address? Target, string Comment, int[] UsedBefore)> steps = [];
    private readonly Dictionary<int, int> computedAt = [];
    private readonly Dictionary<int, int> lastUse = [];

    public Schedule(Graph graph, Routine routine)
    {
        this.graph = graph;
        this.routine = routine;
        Func<int, bool> isMissing = node => !graph[node].IsLiteral() && !computedAt.ContainsKey(node) && routine.Source(node) is null;
        foreach (var group in routine.Groups)
        {
            Action<int> compute = node => Add(node, null, group.Comment);
            foreach (var (node, target) in group.Results)
            {
                graph.Walk(node, isMissing, compute);
                Add(node, target, group.Comment);

                // The entries of a dense row recur among themselves, whereas such rows differ in length.
                if (group.Results.Count > DenseRow)
                    CutPieces();
            }

            CutPieces();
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
        string? comment = null,
            pending = null;
        int Emit(Instruction instruction)
        {
            code.Add(instruction with { Comment = pending });
            pending = null;
            return code.Count - 1;
        }

        int Operand(int node)
        {
            if (graph[node].IsLiteral())
                return Emit(new(Verb.Literal, node, []));
            if (positions.TryGetValue(node, out int position))
                return position;
            var address = computedAt.ContainsKey(node)
                ? scratch.Load(node, isLast: lastUse[node] < piece.End)
                : routine.Source(node)!.Value;
            return positions[node] = Emit(new(Verb.Load, node, [], address));
        }

        Queue<int> waiting = [];
        void HandOn() => Emit(new(Verb.HandOn, waiting.Peek(), [positions[waiting.Peek()]], scratch.Store(waiting.Dequeue())));

        for (int step = piece.Start; step < piece.End; step++)
        {
            var (node, target, member, _) = steps[step];
            if (member != comment)
                pending = comment = member;
            if (target is not null)
            {
                Emit(new(Verb.Store, node, [Operand(node)], target.Value));
                continue;
            }

            int[] operands = graph.Operands(node).ToArray();
            for (int i = 0; i < operands.Length; i++)
                operands[i] = Operand(operands[i]);
            positions[node] = Emit(new(Verb.Compute, node, operands));
            if (lastUse[node] < piece.End)
                continue;

            // A few values wait for the end, where they can take the places of those that came in. Each round of a loop then uses the
            // same ones.
            waiting.Enqueue(node);
            if (waiting.Count > MaxWaiting)
                HandOn();
        }

        scratch.EndLoads();
        while (waiting.Count > 0)
            HandOn();
        return new(graph, code);
    }

    private void Add(int node, Address? target, string comment)
    {
        int[] usedBefore = target is null ? graph.Operands(node).ToArray() : [node];
        for (int i = 0; i < usedBefore.Length; i++)
        {
            int operand = usedBefore[i];
            usedBefore[i] = !graph[operand].IsLiteral() && lastUse.TryGetValue(operand, out int used) ? used : -1;
            lastUse[operand] = steps.Count;
        }

        if (target is null)
            computedAt[node] = lastUse[node] = steps.Count;
        steps.Add((node, target, comment, usedBefore));
    }

    /// <summary>Divides the steps that are in no piece yet into pieces that each fit one method.</summary>
    private void CutPieces()
    {
        for (int start = Pieces.Count == 0 ? 0 : Pieces[^1].End; start < steps.Count; start = Pieces[^1].End)
            Pieces.Add(PieceFrom(start));
    }

    // Cuts at a fixed cost would fall at a different phase in each repeat of a long computation, and no two pieces would roll into a
    // loop. So we cut where a rolling hash of the operations is largest, which is the same phase each time (content-defined chunking).
    private Piece PieceFrom(int start)
    {
        Piece best = default;
        uint bestHash = 0;
        uint hash = 0;
        int cost = 0;
        for (int step = start; step < steps.Count; step++)
        {
            cost += Cost(step, start);
            if (cost > MaxMethodCost && step > start)
                break;

            // Each step shifts earlier ones out by four bits, so the hash depends on the last eight.
            var (node, target, _, _) = steps[step];
            hash = (hash << 4) + ((target is null ? (uint)graph[node] : 0) * 2654435761);
            bool isLast = step == steps.Count - 1;
            bool isBestTooShort = best.Cost < MaxMethodCost / 2;
            if (isLast || isBestTooShort || hash >= bestHash)
            {
                best = new(start, step + 1, cost);
                bestHash = hash;
            }
        }

        return best;
    }

    // A literal is broadcast at each use, and any other value from outside the piece is loaded once.
    private int Cost(int step, int pieceStart)
    {
        var (node, target, _, usedBefore) = steps[step];
        int cost = target is null ? Cost(graph[node]) : 1;
        foreach (int used in usedBefore)
            cost += used < pieceStart ? 1 : 0;
        return cost;
    }

    private static int Cost(Op op) =>
        op switch
        {
            Op.PowBelow => 14,
            Op.Sign or Op.Call => 8,
            >= Op.Exp => 4,
            Op.Choose or Op.MultiplyAdd or Op.Min or Op.Max or (>= Op.LessThan and <= Op.Not) => 2,
            _ => 1,
        };
}
