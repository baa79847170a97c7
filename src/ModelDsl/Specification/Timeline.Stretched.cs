namespace ModelDsl.Specification;

// Between the real times of a plan and the given horizon that was stretched to them.
internal sealed partial class Timeline
{
    /// <summary>These nodes, each at its place in the same interval of another horizon with the same moves.</summary>
    public Timeline On(Timeline other)
    {
        Node Moved(Node node)
        {
            var (move, fraction) = Locate(MoveTimes, node.Time);
            return node with
            {
                Time = fraction > 0 ? double.Lerp(other.MoveTimes[move], other.MoveTimes[move + 1], fraction) : other.MoveTimes[move],
            };
        }

        return new(other.UserTimes, other.MoveTimes, Array.ConvertAll(Nodes, Moved)) { ChecksPoints = ChecksPoints };
    }
}
