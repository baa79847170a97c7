[Model]
public partial class Branches
{
    [Parameter(Free = true)] public double X, Y;

    [Output] public double Conditional => X > 0 && Y > 0 || !(X > -1) ? X * Y : Y;

    [Output]
    public double EarlyReturn
    {
        get
        {
            double flow = X;
            if (Y > 0)
            {
                if (X > 0) return Math.Sqrt(X * Y);
                flow *= Y;
            }
            else flow -= Y * Y;

            if (flow > 100) throw new InvalidOperationException("The flow is too high.");
            return flow * flow;
        }
    }
}
