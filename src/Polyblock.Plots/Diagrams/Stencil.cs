using System.Globalization;
using System.Numerics;
using SkiaSharp;

namespace Polyblock.Plots;

/// <summary>One panel of a diagram: the complex plane of local time, with a method's inputs and outputs.</summary>
internal sealed class Stencil
{
    private const float Border = 30, Heading = 22;
    private readonly BlockMethod method;
    private readonly Complex corner;
    private readonly (double X, double Y) scale;
    private readonly SKPoint offset;
    private readonly bool flat;

    /// <param name="method">The method whose points are shown.</param>
    /// <param name="zoom">The size, relative to that of a panel in a row.</param>
    public Stencil(BlockMethod method, float zoom = 1)
    {
        this.method = method;
        Complex[] places = [.. Points.Select(Place)];
        corner = new Complex(places.Min(z => z.Real), places.Max(z => z.Imaginary));
        double across = places.Max(z => z.Real) - corner.Real, down = corner.Imaginary - places.Min(z => z.Imaginary);
        double side = zoom * Math.Max(130, 19 * (method.Q - 1));
        flat = down == 0;

        // Two columns of points are drawn a fixed way apart, since a small alpha would make them overlap.
        bool columns = !flat && method.Nodes.All(z => z.Real == method.Nodes[0].Real);
        double even = (flat ? 2 : 1.3) * side / Math.Max(across, down);
        scale = columns ? (zoom * 62 / across, side / down) : (even, even);
        offset = new SKPoint(Border + 4, Heading + Border + (flat ? 4 : -8));
        Size = new SKSize((float)(scale.X * across) + 2 * offset.X, (float)(scale.Y * down) + offset.Y + Border);
    }

    public SKSize Size { get; }

    public IEnumerable<BlockPoint> Points =>
        Enumerable.Range(0, 2 * method.Q).Select(k => new BlockPoint(k % method.Q, IsOutput: k >= method.Q));

    public SKPoint this[BlockPoint point] => Pixel(Place(point));

    /// <summary>The heading, the axes, and every point in grey.</summary>
    public void DrawEmpty(SKCanvas canvas, string heading, float radius)
    {
        canvas.Text(heading, Size.Width / 2, Heading / 2 + 4, 13, SKTextAlign.Center);
        var origin = Pixel(0);
        if (origin.Y > Heading && origin.Y < Size.Height)
            canvas.Line(new(10, origin.Y), new(Size.Width - 10, origin.Y), Ink.LightGrey, 1);
        if (origin.X > 0 && origin.X < Size.Width)
            canvas.Line(new(origin.X, Heading + 6), new(origin.X, Size.Height - 14), Ink.LightGrey, 1);
        foreach (var point in Points)
            canvas.Dot(this[point], radius, Ink.LightGrey);
    }

    /// <summary>Joins points in one row or column, and a point that is in neither to its nearest neighbour.</summary>
    public void Join(SKCanvas canvas, IReadOnlyList<BlockPoint> active)
    {
        foreach (var point in active)
        {
            var others = active.Where(other => other != point).Select(other => this[other]).ToList();
            var from = this[point];
            var aligned = others.Where(to => Math.Abs(to.X - from.X) < 0.01 || Math.Abs(to.Y - from.Y) < 0.01);
            foreach (var to in aligned.Any() ? aligned : others.OrderBy(to => SKPoint.Distance(from, to)).Take(1))
                canvas.Line(from, to, SKColors.Black, 1.2f);
        }
    }

    /// <summary>Writes a point's index beside it, counting from 1.</summary>
    public void Number(SKCanvas canvas, BlockPoint point)
    {
        float side = point.IsOutput ? 1 : -1;
        var at = this[point] + (flat ? new SKPoint(0, 15 * side) : new SKPoint(17 * side, 0));
        canvas.Text((point.Index + 1).ToString(CultureInfo.InvariantCulture), at.X, at.Y, 11, SKTextAlign.Center, Ink.Grey);
    }

    private Complex Place(BlockPoint point) => method.Nodes[point.Index] + (point.IsOutput ? method.Alpha : 0);

    private SKPoint Pixel(Complex z) =>
        offset + new SKPoint((float)(scale.X * (z.Real - corner.Real)), (float)(scale.Y * (corner.Imaginary - z.Imaginary)));
}
