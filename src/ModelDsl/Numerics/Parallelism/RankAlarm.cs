namespace ModelDsl.Numerics;

/// <summary>Why a rank cannot go on, the most telling first.</summary>
internal enum Trouble
{
    BadInput,
    Exception,
    Left,
}

internal sealed record RankReport(int Rank, Trouble Trouble, string Text);

/// <summary>Thrown by one collective on all ranks that are in it. Without reports, they asked for different sizes.</summary>
internal sealed class RankAlarm(RankReport[] reports) : Exception
{
    public RankReport[] Reports => reports;
}
