using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>What an instruction does. A result is stored; a value that a later block needs is handed on.</summary>
internal enum Verb : byte
{
    Literal,
    Load,
    Compute,
    Store,
    HandOn,
}

/// <summary>One instruction of a block. Its operands are earlier instructions.</summary>
/// <param name="Verb">What it does.</param>
/// <param name="Node">The node whose value it gives or stores.</param>
/// <param name="Operands">Positions in the block.</param>
/// <param name="Address">Where it loads or stores.</param>
/// <param name="Comment">The member whose code starts here.</param>
internal readonly record struct Instruction(Verb Verb, int Node, int[] Operands, Address Address = default, string? Comment = null);

/// <summary>Straight-line code that is small enough for one method.</summary>
internal sealed class Block(Graph graph, List<Instruction> code)
{
    /// <summary>Equates blocks that differ only in their literals and indices, which one loop can therefore run.</summary>
    public static readonly IEqualityComparer<Block> SameShape = new ShapeComparer();

    public List<Instruction> Code => code;

    private (Verb, Op, long, Buffer) Shape(int position)
    {
        var (verb, node, _, address, _) = code[position];
        return verb == Verb.Compute || (verb == Verb.Literal && graph[node] != Op.Constant)
            ? (verb, graph[node], graph.Data(node), default)
            : (verb, default, 0, address.Buffer);
    }

    private sealed class ShapeComparer : IEqualityComparer<Block>
    {
        public bool Equals(Block x, Block y)
        {
            int same = 0,
                count = Math.Min(x.Code.Count, y.Code.Count);
            while (same < count && x.Shape(same) == y.Shape(same) && x.Code[same].Operands.AsSpan().SequenceEqual(y.Code[same].Operands))
                same++;
            return same == x.Code.Count && same == y.Code.Count;
        }

        public int GetHashCode(Block block)
        {
            int hash = 0;
            for (int i = 0; i < block.Code.Count; i++)
            {
                var (verb, op, _, buffer) = block.Shape(i);
                hash = (31 * hash) + (int)verb + (8 * (int)op) + (1024 * (int)buffer);
                foreach (int operand in block.Code[i].Operands)
                    hash = (31 * hash) + operand;
            }

            return hash;
        }
    }
}
