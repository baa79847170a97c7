namespace ModelDsl.Dynamics;

/// <summary>A Runge-Kutta scheme.</summary>
internal abstract class Scheme(double[] nodes, double[] weights, int order)
{
    /// <summary>c: the fraction of the step at which each stage lies.</summary>
    public double[] Nodes => nodes;

    /// <summary>b: the weight of each stage.</summary>
    public double[] Weights => weights;

    public int Order => order;

    public int Stages => nodes.Length;

    /// <summary>The function that integrates the model and some integrands across a segment by this scheme.</summary>
    public abstract ShotShape Shot(Arguments arguments, int[] integrands);
}
